"""Tables with one road per row: from, to, and one or more lengths."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import Instance, both_ways, differ_by_rounding
from ..accounting import Parts, Role
from ..reading import Reading, noted
from ..slips import doubt_lone_asymmetry, doubt_similar_names
from ..words import column_number, name_words, says
from .columns import names_a_length, pair_names, role_of
from .grid import NO_VALUE, Grid, is_sheet_error
from .squares import is_total

CHOOSE_LENGTHS = "Name the lengths with columns (--columns); only those then count"

_DURATION = r"duration|time|dauer|minutes|seconds"
_BACK = r"rev|reverse|back|backward|return"
_STREETS = r"osmid|osm|highway|maxspeed|arc|tail"


class Lengths(NamedTuple):
    """Each road's length, and that of the way back if a column gives it."""

    there: Array
    back: Array | None
    remark: str


def pair_instance(grid: Grid, ends: tuple[int, int], name: str, reading: Reading) -> Instance:
    """Named cities count in the order of their first mention, numbered ones in rising order."""
    edges, labels = _cities(grid, ends, reading)
    n = int(edges.max()) + 1
    columns = grid.enter_columns(reading, CHOOSE_LENGTHS, ends)
    lengths, back, remark = _lengths(grid, ends, columns, reading)
    if back is not None:  # as in pgRouting, where a negative cost is no road
        edges = np.concatenate((edges, edges[:, ::-1]))
        lengths = np.append(lengths, back)
        lengths[lengths < 0] = np.inf
        directed = reading.directed is not False
    else:
        _doubt_nearly_complete(grid, ends, edges, lengths, reading)
        directed = _has_directions(grid, ends, edges, lengths, reading)
    if reading.directed is not None or _is_from_osmnx(grid, ends):
        settled = [c for c in range(grid.width) if says(grid.title(c), "one ?way|directed")]
        columns.leave(settled, Role.HARMLESS)
    copies = (
        c for c in range(grid.width) if grid.title(c) in ("from", "to") and grid.is_numeric(c)
    )
    columns.leave(copies, Role.HARMLESS)
    columns.leave(range(grid.width), Role.EXTRA)
    return noted(reading.roads(n, edges, lengths, directed, name, labels), remark)


def _cities(grid: Grid, ends: tuple[int, int], reading: Reading) -> tuple[Array, Any]:
    """The two cities of each row, and their labels."""
    texts = [text for pair in zip(*map(grid.texts, ends), strict=True) for text in pair]
    known = {text: city for city, text in enumerate(dict.fromkeys(texts))}
    for text in known:
        if text.lower() in ("", "nan", "n/a") or is_sheet_error(text.upper()):
            row = texts.index(text) // 2
            raise InputError(f"{grid.place(row)} lacks a city. Complete or remove it.")
    if 0 not in ends and is_total(grid.cells[-1][0]):
        raise InputError(f"{grid.place(-1)} holds totals, not a road. Remove it.")
    if len(known) == 1 < len(grid.cells):
        titles = " and ".join(map(grid.title, ends))
        raise InputError(
            f"Columns {titles} name only {texts[0]!r}. Name the two ends and the length with "
            "columns (--columns)."
        )
    ids = grid.numbers[:, ends].ravel()
    if not (np.abs(ids) < 2**53).all() or (ids % 1).any():
        numbers = np.array([known[text] for text in texts])
        doubt_similar_names(list(known), np.bincount(numbers), reading)
        return numbers.reshape(-1, 2), list(known)
    values, first, numbers = np.unique(ids, return_index=True, return_inverse=True)
    if [texts[i] for i in first] == list(map(str, range(len(values)))):
        return numbers.reshape(-1, 2), None
    return numbers.reshape(-1, 2), [grid.cells[i // 2][ends[i % 2]] for i in first]


def _doubt_nearly_complete(
    grid: Grid, ends: tuple[int, int], edges: Array, lengths: Array, reading: Reading
) -> None:
    """Where nearly every pair is listed, the table is a matrix, and its oddities are slips."""
    mentions = np.bincount(edges.ravel())
    if np.median(mentions) < max(4, 0.7 * len(mentions)):
        return
    if mentions.min() == 1:
        row, end = np.argwhere(edges == mentions.argmin())[0]
        reading.account.doubt(
            f"{grid.texts(ends[end])[row]!r} is in one pair only, while the others are nearly "
            "complete. If it is a misspelt city, correct it."
        )
    if "key" in (grid.names or ()):  # it tells parallel roads apart
        return
    keys = edges[:, 0] * len(mentions) + edges[:, 1]
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    clashes = np.flatnonzero((lengths != lengths[first[inverse]]) & (edges[:, 0] != edges[:, 1]))
    if len(clashes):
        row = clashes[0]
        reading.account.doubt(
            f"{grid.place(row)} repeats the pair of {grid.place(first[inverse[row]]).lower()} with "
            "another length. The shorter one counts; remove the one that is wrong."
        )


def _lengths(grid: Grid, ends: tuple[int, int], columns: Parts, reading: Reading) -> Lengths:
    others = [c for c in range(grid.width) if c not in ends]
    chosen = reading.columns or ()
    if len(chosen) > 3:
        raise InputError("Roads take one column of lengths. Give columns as FROM,TO,LENGTH.")
    if len(chosen) in (1, 3):
        options = [column_number(chosen[-1], grid.names, grid.width)]
    else:
        options = _length_options(grid, ends, others, columns)
    if not options:
        _require_bare_pairs(grid)
        return Lengths(np.ones(len(grid.cells)), None, "each of length 1")
    own = name_words(grid.title(options[0]))
    back = [c for c in others if _is_way_back(name_words(grid.title(c)), own)][:1]
    columns.use(options[:1] + back)
    return Lengths(
        _length_column(grid, options[0]),
        _length_column(grid, back[0]) if back else None,
        length_choice(list(map(grid.title, options))),
    )


def _length_options(
    grid: Grid, ends: tuple[int, int], others: list[int], columns: Parts
) -> list[int]:
    """The columns that could be the lengths, the likeliest first."""
    numeric = [c for c in others if not np.isnan(grid.numbers[:, c]).all()]
    with_digits = [c for c in others if re.search(r"\d", "".join(map(str, grid.sample(c))))]
    usable = [c for c in with_digits if c in numeric or not says(grid.title(c), "text")]
    other_ends = {c for pair in pair_names(grid.names or ()) for c in pair}
    usable = [c for c in usable if c not in other_ends]
    later = [c for c in numeric if c > min(ends) and c not in other_ends]
    options, rivals = length_options({c: grid.title(c) for c in usable}, later)
    columns.leave(rivals, Role.RIVAL)
    columns.leave(filter(grid.is_numeric, options), Role.HARMLESS)
    return options


def length_options(names: dict[Any, str], numeric: Sequence[Any]) -> tuple[list[Any], list[Any]]:
    """The keys whose `names` say that they are lengths, a total first; or else the `numeric` ones.

    Also the rivals of the first. A distance and a duration are two problems, and either will do;
    but two of one kind may be parts of a sum.
    """
    named = [key for key, name in names.items() if names_a_length(name) and not says(name, _BACK)]
    totals = [key for key in named if says(names[key], "total")]
    if totals:
        return list(dict.fromkeys(totals + named)), []
    if not named:
        ids = [key for key, name in names.items() if role_of(name) == "id" or name == "key"]
        options = [key for key in numeric if key in names and key not in ids]
        return options, options[1:]

    def kind(key: Any) -> object:
        return says(names[key], _DURATION), says(names[key], "cost|weight")

    return named, [key for key in named[1:] if kind(key) == kind(named[0])]


def _require_bare_pairs(grid: Grid) -> None:
    """Only pairs that stand alone may all have length 1."""
    empty = list(filter(names_a_length, grid.empty))
    if empty:
        raise InputError(
            f"No column holds the roads' lengths. Column {empty[0]} is empty. Fill it in."
        )
    if grid.width > 2:
        raise InputError("No column holds the roads' lengths. Name it with columns (--columns).")


def _is_way_back(words: tuple[str, ...], there: tuple[str, ...]) -> bool:
    return words != there and tuple(w for w in words if not re.fullmatch(_BACK, w)) == there


def _length_column(grid: Grid, c: int) -> Array:
    """A blank is no road."""
    lengths = grid.numbers[:, c].copy()
    for row in np.flatnonzero(np.isnan(lengths)):
        if grid.texts(c)[row].lower() in ("", *NO_VALUE):
            lengths[row] = np.inf
    grid.require_numbers([c], np.isnan(lengths)[:, None])
    return lengths


def length_choice(titles: Sequence[str]) -> str:
    """The remark that the first of these lengths was taken."""
    others = f" (the first; --columns chooses {' or '.join(titles[1:6])})" if titles[1:] else ""
    return f"column {titles[0]}{others}"


def _is_from_osmnx(grid: Grid, ends: tuple[int, int]) -> bool:
    """OSMnx lists each street in its direction of travel. Its two-way graphs add from and to."""
    names = set(grid.names or ())
    marked = names & {"key", "osmid"} and not names & {"from", "to"}
    return [grid.title(c) for c in ends] == ["u", "v"] and bool(marked)


def _has_directions(
    grid: Grid, ends: tuple[int, int], edges: Array, lengths: Array, reading: Reading
) -> bool:
    """Roads are one-way if some pair has two lengths, or if most are listed both ways."""
    if reading.directed is not None:
        return reading.directed
    real = edges[:, 0] != edges[:, 1]
    there, back = both_ways(edges[real], lengths[real])
    both = ~np.isnan(back)
    differing = not differ_by_rounding(there[both], back[both])
    if both.all():
        if differing:
            rows = np.flatnonzero(real)
            doubt_lone_asymmetry(there, back, lambda i: f"{grid.place(rows[i])}'s length", reading)
        return differing
    passable = np.array_equal(np.unique(edges[real, 0]), np.unique(edges[real, 1]))
    if _is_from_osmnx(grid, ends) and (passable or both.any()):
        return True
    if both.any():
        directed = bool(differing or both.mean() > 0.5)
        cause = "only some pairs are listed in both directions"
    elif passable and _are_streets(grid, ends):
        directed = False
        cause = "each could be listed in its direction of travel"
    else:
        return False
    taken, other = ("one-way", "two-way") if directed else ("two-way", "one-way")
    reading.account.guess(
        f"{taken} roads, though {cause}", f"{other} roads", "directed", not directed
    )
    return directed


def _are_streets(grid: Grid, ends: tuple[int, int]) -> bool:
    """Whether the table seems to come from a street map, where the order of the ends counts."""
    titles = list(map(grid.title, range(grid.width)))
    if titles[ends[0]].lower() == "u" or any(says(title, _STREETS) for title in titles):
        return True
    return bool((grid.numbers[:, ends] > 1e7).all())  # OpenStreetMap's ids
