"""Tables with one road per row: from, to, and one or more lengths."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from ..._basics import warn
from ..._runtime import Array
from ...errors import InputError
from ...problem import Instance, both_ways, differ_by_rounding
from ..accounting import account_for, name_words
from ..reading import Reading, noted, warn_of_two_readings
from .columns import column_number, counts_up, names_coordinates, role_of
from .grid import NO_VALUE, Grid, is_sheet_error
from .squares import is_total

# The shortest of these count only as the whole name.
_FROM = r"from|source|src|origin|orig|start|input|von|desde|origen|origine|van|tail|de|da|u|i"
_TO = r"to|target|dst|dest|destination|end|nach|ziel|vers|hasta|destino|naar|head|a|v|j"
_LENGTH = r"dist\w*|length|weight|cost|duration|time|entfernung|dauer"
_LENGTH += r"|len|km|miles|meters|metres|minutes|seconds"
_DURATION = r"duration|time|dauer|minutes|seconds"
_BACK = r"rev|reverse|back|backward|return"
_CHOOSE = "Name the lengths with columns (--columns); only those then count"
_COORDINATE = r"lat\w*|lon\w*|lng|x|y|z|coord\w*|dim|pc|col|column|feature|unnamed"


def pair_columns(grid: Grid, reading: Reading) -> tuple[int, int] | None:
    """The columns with the two ends of each road, if this is such a table."""
    width, chosen = grid.numbers.shape[1], reading.columns or ()
    if reading.kind not in (None, "pairs") or width < 2:
        return None
    named = pair_names(grid.names or [])
    if len(chosen) > 1:
        a, b = (column_number(name, grid.names, width) for name in chosen[:2])
        return (a, b) if reading.kind or named == (a, b) or _are_names(grid, a, b) else None
    if reading.kind or chosen:
        return named or (0, 1)
    if len(grid.cells) == width > 3 and not np.nan_to_num(grid.numbers.diagonal()).any():
        return None  # a matrix, whatever its cities are called
    if named and _overlap(grid, *named) and not (grid.numbers[:, named] % 1 > 0).any():
        return named
    if width < 3 or reading.metric or names_coordinates(grid.names or ()):
        return None
    for a in range(1 + (width > 3 and counts_up(grid.numbers[:, 0])))[::-1]:
        if _are_names(grid, a, a + 1) or _are_numbered_roads(grid, a):
            return a, a + 1
    return None


def pair_names(names: Sequence[str]) -> tuple[int, int] | None:
    """Columns called from and to, or alike but for 1 and 2, or A and B."""
    names, words = [name.lower() for name in names[:50]], list(map(name_words, names[:50]))
    words = [
        [w for w in own if len(own) == 1 or len(w) > 2 or w in ("to", "x", "y", "z")]
        for own in words
    ]
    usable = [c for c, own in enumerate(words) if own and not _says(own, _COORDINATE)]
    for a, b in permutations(usable, 2):
        alike = sum(name[:-1] == names[a][:-1] for name in names) == 2 and len(names[a]) > 2
        twins = (
            alike and names[a][:-1] == names[b][:-1] and names[a][-1] + names[b][-1] in ("12", "ab")
        )
        if twins or (_says(words[a], _FROM) and _says(words[b], _TO)):
            return a, b
    return None


def _says(words: Sequence[str], pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


def names_a_length(name: str) -> bool:
    """Whether a column is called distance, duration or the like."""
    return _says(name_words(name), _LENGTH)


def _overlap(grid: Grid, a: int, b: int) -> bool:
    return len(grid.cells) < 3 or len({*grid.texts(a), *grid.texts(b)}) <= len(grid.cells) + 1


def _are_names(grid: Grid, a: int, b: int) -> bool:
    """Whether two columns of text name the same few places."""
    one, other = grid.texts(a), grid.texts(b)
    texts = np.isnan(grid.numbers[:, [a, b]]).mean() > 0.5 and all(one) and all(other)
    apart = sum(x != y for x, y in zip(one, other, strict=True)) >= len(one) / 2
    return bool(
        texts
        and apart
        and _overlap(grid, a, b)
        and 2 * len(set(one) & set(other)) >= len(set(one)) - 1 > 0
    )


def _are_numbered_roads(grid: Grid, first: int) -> bool:
    """Whole numbers may be cities or coordinates. Roads reuse each number, and form no loops."""
    ends, lengths = grid.numbers[:, first : first + 2], grid.numbers[:, first + 2]
    if len(ends) < 4 or not np.isfinite(ends).all() or (ends != np.abs(np.floor(ends))).any():
        return False
    loops = ends[:, 0] == ends[:, 1]
    cities, uses = np.unique(ends[~loops], return_counts=True)
    n, distinct = len(cities), len(np.unique(ends[~loops], axis=0))
    square = len(ends) <= grid.numbers.shape[1] + 1
    if (
        square
        or not 3 <= n <= distinct + 1
        or np.nan_to_num(lengths[loops]).any()
        or distinct < 0.8 * (~loops).sum()
    ):
        return False
    if distinct == (~loops).sum() and n > 3 and distinct in (n * (n - 1), n * (n - 1) // 2):
        return True
    roads = counts_up(cities) or uses.min() >= 2
    if roads:
        warn_of_two_readings("a list of roads (from, to, length)", "points", "kind", "points")
    elif n <= 0.8 * distinct:
        warn_of_two_readings("points", "a list of roads (from, to, length)", "kind", "pairs")
    return bool(roads)


def pair_instance(grid: Grid, ends: tuple[int, int], name: str, reading: Reading) -> Instance:
    """Named cities count in the order of their first mention, numbered ones in rising order."""
    texts = [text for pair in zip(*map(grid.texts, ends), strict=True) for text in pair]
    for place in (
        i
        for i, text in enumerate(texts)
        if text.lower() in ("", "nan", "n/a") or is_sheet_error(text.upper())
    ):
        raise InputError(
            f"{grid.unit} {grid.lines[place // 2]} lacks a city. Complete or remove it."
        )
    if 0 not in ends and is_total(grid.cells[-1][0]):
        raise InputError(f"{grid.unit} {grid.lines[-1]} holds totals, not a road. Remove it.")
    ids = grid.numbers[:, ends].ravel()
    if (np.abs(ids) < 2**53).all() and not (ids % 1).any():
        values, first, numbers = np.unique(ids, return_index=True, return_inverse=True)
        plain = [texts[i] for i in first] == list(map(str, range(len(values))))
        labels = None if plain else [grid.cells[i // 2][ends[i % 2]] for i in first]
    else:
        known = {text: city for city, text in enumerate(dict.fromkeys(texts))}
        numbers, labels = np.array([known[text] for text in texts]), list(known)
    edges, (lengths, back, remark) = numbers.reshape(-1, 2), _lengths(grid, ends, reading)
    mentions = np.bincount(numbers)
    if back is None and mentions.min() == 1 and np.median(mentions) >= max(4, 0.7 * len(mentions)):
        warn(
            f"{texts[int((numbers == mentions.argmin()).argmax())]!r} is in one pair only, while "
            "the "
            "others are nearly complete. If it is a misspelt city, correct it."
        )
    if back is not None:  # as in pgRouting, where a negative cost is no road
        edges, lengths = np.concatenate((edges, edges[:, ::-1])), np.append(lengths, back)
        lengths[lengths < 0], reading = np.inf, replace(reading, directed=True)
    directed = _has_directions(edges, lengths) if reading.directed is None else reading.directed
    return noted(
        reading.roads(int(numbers.max()) + 1, edges, lengths, directed, name, labels), remark
    )


def _lengths(
    grid: Grid, ends: tuple[int, int], reading: Reading
) -> tuple[Array, Array | None, str]:
    """Each road's length, that of the way back if there is one, and a remark. Blank is no road."""
    width, chosen = grid.numbers.shape[1], reading.columns or ()
    others = {grid.title(c): c for c in range(width) if c not in ends}
    if len(chosen) in (1, 3):
        options = [grid.title(column_number(chosen[-1], grid.names, width))]
    else:
        numeric = [title for title, c in others.items() if not np.isnan(grid.numbers[:, c]).all()]
        digits = (
            title for title, c in others.items() if re.search(r"\d", "".join(grid.texts(c)[:50]))
        )
        named = [title for title in digits if title in numeric or "text" not in name_words(title)]
        options = length_names(named, [title for title in numeric if others[title] > min(ends)])
    empty = list(filter(names_a_length, grid.empty))
    if not options and (width > 2 or empty):
        cause = (
            f"Column {empty[0]} is empty. Fill it in"
            if empty
            else "Name it with columns (--columns)"
        )
        raise InputError(f"No column holds the roads' lengths. {cause}.")
    if not options:
        return np.ones(len(grid.cells)), None, "each of length 1"

    def column(title: str) -> Array:
        lengths = grid.numbers[:, c := others.get(title, ends[0])]
        blank = np.array([text.lower() in ("", *NO_VALUE) for text in grid.texts(c)])
        grid.require_numbers([c], (np.isnan(lengths) & ~blank)[:, None])
        return np.where(blank, np.inf, lengths)

    own = name_words(options[0])
    back = [
        title
        for title in others
        if [w for w in name_words(title) if not re.fullmatch(_BACK, w)] == own != name_words(title)
    ]
    if not chosen:
        account_for(
            "column", [title for title in others if title not in (*options, *back[:1])], _CHOOSE
        )
    return column(options[0]), column(back[0]) if back else None, length_choice(options)


def length_names(names: Sequence[str], numeric: Sequence[str]) -> list[str]:
    """Those of `names` that say that they are lengths, a total first; or else all `numeric` ones.

    A distance and a duration are two problems, and either will do. Two of one kind may be parts.
    """
    named = [name for name in names if names_a_length(name) and not _says(name_words(name), _BACK)]
    totals = [name for name in named if "total" in name_words(name)]
    options = list(dict.fromkeys(totals + named)) or [
        name for name in numeric if role_of(name) != "id"
    ]

    def kind(name: str) -> object:
        return _says(name_words(name), _DURATION), _says(name_words(name), "cost|weight")

    rivals = [] if totals else options[1:]
    account_for("column", rivals, _CHOOSE, lambda name: not named or kind(name) == kind(options[0]))
    return options


def length_choice(titles: Sequence[str]) -> str:
    """The remark that the first of these lengths was taken."""
    others = f" (the first; --columns chooses {' or '.join(titles[1:6])})" if titles[1:] else ""
    return f"column {titles[0]}{others}"


def _has_directions(edges: Array, lengths: Array) -> bool:
    """Roads are one-way if some pair has two lengths, or if most are listed both ways."""
    there, back = both_ways(edges[real := edges[:, 0] != edges[:, 1]], lengths[real])
    both = ~np.isnan(back)
    differing = not differ_by_rounding(there[both], back[both])
    if both.all() or not both.any():
        return differing
    directed, readings = differing or both.mean() > 0.5, ("two-way", "one-way")
    chosen = (
        f"{readings[bool(directed)]} roads, though only some pairs are listed in both directions"
    )
    warn_of_two_readings(chosen, f"{readings[not directed]} roads", "directed", not directed)
    return bool(directed)
