"""Whether a table lists roads, and which two columns hold their ends."""

import numpy as np

from ..bare_numbers import ROADS, counts_up, road_evidence
from ..reading import Reading
from ..words import column_number, says
from .columns import names_coordinates, pair_names
from .grid import Grid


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
    if named and _could_be_ends(grid, *named):
        return named
    if reading.metric or names_coordinates(grid.names or ()):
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
