"""Tables with one city per row: finding the coordinates and the labels among the columns."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import Instance
from ..accounting import Parts, Role, setting
from ..crs import NAMES_A_SYSTEM, account_for_heights, are_steep, located
from ..reading import Reading, noted
from ..slips import doubt_far_places
from ..strokes import Strokes
from ..words import column_number, name_words, says
from .columns import AXES, HEIGHT, role_of
from .grid import Grid
from .positions import Positions, holds_positions
from .squares import is_total
from .unnamed import ASK, unnamed_coordinates

_FURTHER_AXES = r"[uvw]|z ?(pos\w*|value|axis)|dim\w*|coord\w*"
_PARTS_OF_ANGLES = r"min(ute)?s?|sec(ond)?s?"


def plain_positions(grid: Grid, reading: Reading) -> Positions:
    """The columns of plain numbers that the user, their names or their values point to."""
    roles = [role_of(grid.names[c]) if grid.names else None for c in range(grid.width)]
    if reading.columns is not None:
        chosen = [column_number(name, grid.names, grid.width) for name in reading.columns]
    else:
        chosen = _named(grid, roles, reading)
    if not chosen:
        return unnamed_coordinates(grid, roles, reading)
    if sorted(str(roles[c]) for c in chosen) not in (["lat", "lon"], ["dec", "ra"]):
        _refuse_degrees_among_lengths(grid, chosen, roles, reading)
        return Positions(chosen, grid.numbers[:, chosen], None)
    chosen.sort(key=lambda c: str(roles[c]))
    points = grid.numbers[:, chosen]
    points /= [_units_per_degree(grid.title(c)) for c in chosen]
    if roles[chosen[1]] == "ra":
        points[:, 1] *= _degrees_per_unit(grid.title(chosen[1]), points[:, 1], reading)
    return Positions(chosen, points, "haversine")


def _refuse_degrees_among_lengths(
    grid: Grid, chosen: list[int], roles: list[str | None], reading: Reading
) -> None:
    if reading.metric is None and {"lat", "lon"} <= {roles[c] for c in chosen}:
        degrees = [grid.title(c) for c in chosen if roles[c] in ("lat", "lon")]
        raise InputError(
            "Latitude and longitude are angles, and cannot be measured together with a third "
            f"column. Set {setting('columns', degrees)}; or, to count heights, give a table of x, "
            "y and z in one unit."
        )


def _units_per_degree(title: str) -> float:
    """Google writes degrees as whole numbers, under names such as latitudeE7."""
    digits = re.search(r"E([5-7])$|_e([5-7])$", title)
    return 10.0 ** int(digits[1] or digits[2]) if digits else 1.0


def _degrees_per_unit(title: str, ascensions: Array, reading: Reading) -> int:
    if says(title, "h|hrs?|hours?"):
        return 15
    if reading.columns is None and ascensions.max() <= 24 and not says(title, r"deg\w*"):
        reading.account.doubt(
            "ra was read in degrees. If it is in hours, call it ra_hours; columns (--columns "
            "dec,ra) silences this."
        )
    return 1


def _named(grid: Grid, roles: list[str | None], reading: Reading) -> list[int]:
    for axes in AXES:
        if not all(axis in roles for axis in axes):
            continue
        options = [[c for c, role in enumerate(roles) if role == axis] for axis in axes]
        options = [list(filter(grid.is_numeric, own)) or own for own in options]
        if any(len(own) > 1 for own in options):
            titles = ", ".join(grid.title(c) for own in options for c in own)
            raise InputError(f"Several columns could be {' and '.join(axes)}: {titles}. {ASK}.")
        if axes[0] == "x" and str(reading.metric).lower() == "haversine":
            x, y = (grid.title(own[0]) for own in options[:2])
            raise InputError(f"Either of {x} and {y} could be the latitude. {ASK}, latitude first.")
        return [own[0] for own in options]
    return []


def point_instance(
    grid: Grid, positions: Positions, name: str, reading: Reading, labels: Any
) -> Instance:
    """`labels` name the rows, where the table does not."""
    points = positions.points
    if len(positions.columns) == points.shape[1]:
        grid.require_numbers(positions.columns, ~np.isfinite(points))
    columns = grid.enter_columns(reading, f"{ASK}; only those then count", positions.columns)
    positions = _in_stated_system(grid, positions, columns, reading)
    labels = _labels(grid, columns, labels)
    if labels and is_total(labels[-1]) and _sums_up(points):
        raise InputError(f"{grid.place(-1)} holds totals or means, not a city. Remove it.")
    points = positions.points
    found = reading.points(points, positions.metric, name, labels)
    if found.metric == "haversine":
        doubt_far_places(points, partial(_place, grid, labels), reading)
    if positions.heights is not None and reading.columns is None:
        account_for_heights(found, positions.heights, reading)
    for c in columns.unused():
        columns.leave([c], Role.RIVAL if _is_rival(grid, c, positions, found) else Role.EXTRA)
    if len(positions.columns) == grid.width:
        return found
    return noted(found, f"columns {', '.join(map(grid.title, positions.columns))}")


def _sums_up(points: Array) -> bool:
    """Whether the last row has the sum or the mean of a column."""
    with np.errstate(all="ignore"):
        total = points[:-1].sum(axis=0)
        return bool(np.isclose([total, total / max(len(points) - 1, 1)], points[-1], 1e-2).any())


def _in_stated_system(
    grid: Grid, positions: Positions, columns: Parts, reading: Reading
) -> Positions:
    """A column such as `srid` may say that x and y are not those of a plane."""
    if positions.metric is not None or positions.points.shape[1] != 2 or not grid.names:
        return positions
    for c in columns.unused():
        if says(grid.title(c), NAMES_A_SYSTEM) or str(grid.cells[0][c]).upper().startswith("EPSG:"):
            codes = set(grid.texts(c))
            if len(codes) > 1:
                columns.leave([c], Role.RIVAL)
            elif code := codes.pop():
                columns.use([c])
                points, metric = located(positions.points, code, reading)
                return positions._replace(points=points, metric=metric)
    return positions


def _place(grid: Grid, labels: Any, row: int) -> str:
    return f"{grid.place(row)} ({str(labels[row])[:40]!r})" if labels else grid.place(row)


def _is_rival(grid: Grid, c: int, positions: Positions, found: Instance) -> bool:
    """Whether an unused column could be the position, a further coordinate, or a part of one."""
    if not grid.is_numeric(c):
        return positions.guessed and holds_positions(grid.sample(c))
    words = " ".join(name_words(grid.title(c)))
    if found.metric != "haversine":
        return bool(re.fullmatch(_FURTHER_AXES, words))
    if says(words, HEIGHT):
        return are_steep(found, grid.numbers[:, c])
    return bool(re.fullmatch(_PARTS_OF_ANGLES, words))


def _labels(grid: Grid, columns: Parts, otherwise: Any) -> Any:
    """The column that is called a name; or else the first of text; or else one of ids."""
    others = columns.unused()
    roles = {c: role_of(grid.names[c]) if grid.names else None for c in others}
    options = [c for c in others if roles[c] == "label"]
    worded = [c for c in others if not grid.is_numeric(c)]
    options += sorted(worded, key=lambda c: _mostly_repeats(grid.sample(c)))
    options += [c for c in others if roles[c] == "id" or (c == 0 and not grid.names)]
    for c in options:
        if _can_label(grid, c):
            columns.use([c])
            _mark_precedences(grid, columns, c)
            return grid.column(c)
    return otherwise


def _mostly_repeats(cells: Sequence[Any]) -> bool:
    """Such a column, as of drivers or regions, does not tell the cities apart."""
    return 2 * len(set(map(str, cells))) <= len(cells)


def _can_label(grid: Grid, c: int) -> bool:
    sample = grid.sample(c)
    if grid.title(c).lower() not in ("name", "label", "city", "id"):
        from ..suspects import looks_like_constraint

        if looks_like_constraint(grid.title(c), sample):
            return False
    return sample[0] is not None and not isinstance(sample[0], list | dict | np.ndarray)


def _mark_precedences(grid: Grid, columns: Parts, label: int) -> None:
    """A column that names other rows' cities may say which must come first."""
    worded = [c for c in columns.unused() if not grid.is_numeric(c)]
    if not worded or len(grid.cells) > 10_000:
        return
    labels = grid.texts(label)
    known = set(labels)
    for c in worded:
        pairs = [(own, text) for own, text in zip(labels, grid.texts(c), strict=True) if text]
        if pairs and all(text in known and text != own for own, text in pairs):
            columns.leave([c], Role.RIVAL)


def table_strokes(grid: Grid, named: list[int] | None, name: str, reading: Reading) -> Strokes:
    """One stroke per row, from the columns that are `named` x1, y1, x2 and y2."""
    if reading.columns is not None:
        chosen = [column_number(each, grid.names, grid.width) for each in reading.columns]
    else:
        chosen = named or _unnamed_strokes(grid)
    if len(chosen) != 4:
        remedy = setting("columns", "x1,y1,x2,y2")
        raise InputError(f"A stroke needs 4 columns, not {len(chosen)}. Name them: {remedy}.")
    segments = grid.numbers[:, chosen]
    grid.require_numbers(chosen, ~np.isfinite(segments))
    reading.made("strokes")
    columns = grid.enter_columns(reading, "Name the four with columns (--columns)", chosen)
    labels = _labels(grid, columns, None)
    for c in columns.unused():
        matters = says(grid.title(c), r"z|x|y|pen|tool|layer|direction|reversible")
        columns.leave([c], Role.RIVAL if matters else Role.EXTRA)
    remark = f"{len(segments):,} strokes, columns {', '.join(map(grid.title, chosen))}"
    return Strokes(segments, labels and tuple(labels), name, remark)


def _unnamed_strokes(grid: Grid) -> list[int]:
    numeric = list(filter(grid.is_numeric, range(grid.width)))
    counted = len(numeric) == 5 and (np.diff(grid.numbers[:, numeric[0]]) == 1).all()
    return numeric[1:] if counted else numeric
