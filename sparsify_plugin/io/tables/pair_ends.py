"""Whether a table lists roads, and which two columns hold their ends."""

import re
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..bare_numbers import ROADS, counts_up, road_evidence
from ..reading import Reading
from ..words import column_number, says
from .columns import names_a_length, names_coordinates, pair_names
from .grid import Grid, grid_of_values

_JOINED = (
    r"""[(\[]? ?['"]?([^,;|<>()'"]+?)['"]? ?(?:<?-+>|[,;|→\u2013]| to | - |[-_](?=[^-_ ]+$)) ?"""
)
_JOINED += r"""['"]?([^,;|<>()'"\]]+?)['"]? ?[)\]]?"""


def pair_columns(grid: Grid, reading: Reading) -> tuple[int, int] | None:
    """The columns with the two ends of each road, if this is such a table."""
    chosen = reading.columns or ()
    if reading.kind not in (None, "pairs") or grid.width < 2:
        return None
    named = _named_ends(grid)
    if len(chosen) > 1:
        a, b = (column_number(name, grid.names, grid.width) for name in chosen[:2])
        confirmed = reading.kind or (a, b) in pair_names(grid.names or ())
        return (a, b) if confirmed or _are_names(grid, a, b) else None
    if reading.kind:
        return named or _unnamed_ends(grid, None) or (0, 1)
    if chosen:
        return named or (None if _is_text(grid, chosen[0]) else (0, 1))
    if len(grid.cells) == grid.width > 3 and not np.nan_to_num(grid.numbers.diagonal()).any():
        return None  # a matrix, whatever its cities are called
    return _evident_ends(grid, named, reading)


def _evident_ends(
    grid: Grid, named: tuple[int, int] | None, reading: Reading
) -> tuple[int, int] | None:
    """Beside coordinates, columns called from and to are more likely the hours of a visit."""
    names = grid.names or ()
    placed = names_coordinates(names)
    if named and _could_be_ends(grid, *named) and (not placed or any(map(names_a_length, names))):
        return named
    if reading.metric or placed:
        return None
    return _unnamed_ends(grid, reading)


def _is_text(grid: Grid, name: str | int) -> bool:
    """Whether the one column that the user chose holds positions, and not lengths."""
    return not grid.is_numeric(column_number(name, grid.names, grid.width))


def _named_ends(grid: Grid) -> tuple[int, int] | None:
    """Of several, such as from.type and from.name, the first that tells the most cities apart."""
    options = pair_names(grid.names or ())
    if len(options) < 2:
        return options[0] if options else None

    def cities(ends: tuple[int, int]) -> int:
        if says(grid.title(ends[0]), "time|date|hour") or not _could_be_ends(grid, *ends):
            return 0
        one, other = (set(grid.texts(c)) for c in ends)
        return len(one | other) if one & other else 0

    return max(options[:40], key=cities)


def _could_be_ends(grid: Grid, a: int, b: int) -> bool:
    return not (grid.numbers[:, [a, b]] % 1 > 0).any() and _overlap(grid, a, b)


def _unnamed_ends(grid: Grid, reading: Reading | None) -> tuple[int, int] | None:
    """The first two columns, or the two after a counter. `reading` takes any doubt."""
    if grid.width < 3:
        return None
    counted = grid.width > 3 and counts_up(grid.numbers[:, 0])
    for a in (1, 0) if counted else (0,):
        if _are_names(grid, a, a + 1) or _are_numbered_roads(grid, a, reading):
            return a, a + 1
    return None


def _overlap(grid: Grid, a: int, b: int) -> bool:
    return len(grid.cells) < 3 or len({*grid.texts(a), *grid.texts(b)}) <= len(grid.cells) + 1


def _are_names(grid: Grid, a: int, b: int) -> bool:
    """Whether two columns of text name the same few places."""
    if np.isnan(grid.numbers[:, [a, b]]).mean() <= 0.5:
        return False
    one, other = grid.texts(a), grid.texts(b)
    apart = sum(x != y and bool(x and y) for x, y in zip(one, other, strict=True))
    shared = len(set(one) & set(other) - {""})
    return 2 * apart >= len(one) and _overlap(grid, a, b) and 2 * shared >= len(set(one)) - 1 > 0


def _are_numbered_roads(grid: Grid, first: int, reading: Reading | None) -> bool:
    """Whole numbers may be cities or coordinates."""
    if len(grid.cells) <= grid.width + 1:
        return False
    evidence = road_evidence(grid.numbers[:, first : first + 2], grid.numbers[:, first + 2])
    if reading and evidence == "likely":
        reading.account.guess(ROADS, "points", "kind", "points")
    elif reading and evidence == "possible":
        reading.account.guess("points", ROADS, "kind", "pairs")
    return evidence in ("complete", "likely")


def with_split_ends(grid: Grid, reading: Reading) -> Grid:
    """`grid`, with two columns in place of one that joins both ends, as "A - B" or "(0, 1)" do."""
    names = grid.names or [""] * grid.width
    if reading.kind not in (None, "pairs") or not 2 <= grid.width <= 20 or len(grid.cells) < 3:
        return grid
    if reading.metric or names_coordinates(names) or pair_names(names):
        return grid
    for c in range(min(grid.width - 1, 2)):
        ends = None if grid.is_numeric(c) else _split_ends(grid, c, reading)
        if ends is not None:
            title = grid.title(c)
            rows = zip(grid.cells, ends.cells, strict=True)
            return replace(
                grid,
                names=[*names[:c], f"{title}.from", f"{title}.to", *names[c + 1 :]],
                cells=[[*row[:c], *two, *row[c + 1 :]] for row, two in rows],
                numbers=np.hstack((grid.numbers[:, :c], ends.numbers, grid.numbers[:, c + 1 :])),
            )
    return grid


def _split_ends(grid: Grid, c: int, reading: Reading) -> Grid | None:
    if not re.fullmatch(_JOINED, str(grid.cells[len(grid.cells) // 2][c])[:200]):
        return None
    matches = [re.fullmatch(_JOINED, text[:200]) for text in grid.texts(c)]
    pairs = [match.groups() for match in matches if match]
    ends = grid_of_values(None, pairs, grid.unit) if 2 * len(pairs) > len(matches) else None
    if ends is None:
        return None
    measured = reading.kind == "pairs" or any(map(names_a_length, grid.names or ()))
    evidence = road_evidence(ends.numbers, np.zeros(len(pairs)))
    if not (_are_names(ends, 0, 1) or evidence == "complete" or (evidence and measured)):
        return None
    if len(pairs) < len(matches):
        row = matches.index(None)
        raise InputError(
            f"{grid.place(row)}: {grid.texts(c)[row][:40]!r} is not two cities. Correct it."
        )
    return ends
