"""Tables with one city per row: finding the coordinates and the labels among the columns."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import Instance
from ..crs import NAMES_A_SYSTEM, could_be_degrees, located
from ..reading import Reading, ambiguous, noted, setting
from .angles import angle_positions
from .names import AXES, is_total, name_words, role_of, roles_of, says
from .positions import Positions, positions_in_one_column, refuse_possible_degrees
from .table import Column, Table, stacked
from .unnamed import unnamed_coordinates

_FURTHER_AXES = r"[uvw]|dim\w*|coord\w*"


def point_instance(table: Table, name: str, reading: Reading) -> Instance:
    """The cities count in the order of the rows."""
    system = _system_column(table)
    columns, points, metric = _positions(table, system, reading)
    labels = label_column(table, [*columns, system])
    if labels and is_total(labels.cells[-1]) and _sums_up(points):
        raise InputError(f"{table.place(-1)} holds totals or means, not a city. Remove it.")

    table.leave_all_but([*columns, system, labels], reading)
    found = reading.points(points, metric, name, labels.cells if labels else None)
    if len(columns) == len(table.columns):
        return found
    return noted(found, f"columns {', '.join(column.title for column in columns)}")


def _positions(table: Table, stated: Column | None, reading: Reading) -> Positions:
    system = stated.texts[0] if stated else reading.stated_system
    if found := positions_in_one_column(table, system, reading):
        return found
    chosen = table.chosen(reading)
    if found := angle_positions(table, chosen, reading):
        return found

    columns = chosen or _named_axes(table, reading) or unnamed_coordinates(table, reading)
    points = stacked(columns)
    table.require_numbers(columns, ~np.isfinite(points))
    roles = [role_of(column.name) for column in columns]
    if system is not None and len(columns) == 2:
        return Positions(columns, *located(points, system, reading))
    found = Positions(columns, points, None)
    is_named = {"x", "y"} <= {*roles}
    if not is_named and len(columns) == 2:
        refuse_possible_degrees(table, found, [each.title for each in columns[::-1]], reading)
    lacks_order = reading.wants_degrees and not chosen
    if is_named and (lacks_order or not reading.states_metric):
        _refuse_degrees_called_x_and_y(found, reading)
    return found


def _refuse_degrees_called_x_and_y(found: Positions, reading: Reading) -> None:
    """Map programs call degrees so.

    Theirs have four or more decimals, and lie in one region: far from 0, and with the latitudes in
    another range than the longitudes.
    """
    points = found.points[:, :2]
    is_precise = (np.round(points, 3) != points).mean() > 0.5
    is_far = (np.abs(points).min(axis=0) > np.maximum(np.ptp(points, axis=0), 10)).any()
    are_apart = points.min(axis=0).max() > points.max(axis=0).min()
    if not (reading.wants_degrees or (is_precise and is_far and are_apart)):
        return
    x, y = (column.title for column in found.columns[:2])
    readings: dict[str, dict[str, Any]] = {}
    for columns, places in (([y, x], points[:, ::-1]), ([x, y], points)):
        if reading.wants_degrees or could_be_degrees(places):
            metric = reading.metric or "haversine"
            readings[f"latitudes in {columns[0]}"] = {"metric": metric, "columns": columns}
    if readings:
        readings["x and y in a plane"] = {"metric": "euclidean"}
        raise ambiguous(f"Column {x} or {y} could be a latitude", readings)


def _named_axes(table: Table, reading: Reading) -> list[Column]:
    """The columns x, y and perhaps z."""
    roles = dict(zip(table.columns, roles_of(table.names), strict=True))
    axes = next((axes for axes in AXES if axes[0] == "x" and {*axes} <= {*roles.values()}), ())
    groups = [[column for column in table.columns if roles[column] == axis] for axis in axes]
    groups = [[column for column in own if column.is_numeric] or own for own in groups]
    titles = [own[0].title for own in groups]
    if any(len(own) > 1 for own in groups):
        rivals = ", ".join(column.title for own in groups for column in own)
        raise InputError(
            f"Several columns could be {' and '.join(axes)}: {rivals}. Choose among them, as in "
            f"{setting(columns=titles)}."
        )

    for column in table.columns if axes else ():
        if column.is_numeric and re.fullmatch(_FURTHER_AXES, " ".join(name_words(column.name))):
            readings = {"a coordinate": [*titles, column.title], "anything else": titles}
            raise ambiguous(
                f"Column {column.title} could be a further coordinate",
                {meaning: {"columns": own} for meaning, own in readings.items()},
            )
    return [own[0] for own in groups]


def _system_column(table: Table) -> Column | None:
    """A column such as `srid`, which says what x and y are."""
    for column in table.columns:
        first = column.sample[0]
        if first and (says(column.name, NAMES_A_SYSTEM) or first.upper().startswith("EPSG:")):
            for row, text in enumerate(column.texts):
                if text != first:
                    raise table.bad_cell(row, column, f"{first}, the system of the first point")
            return column
    return None


def _sums_up(points: Array) -> bool:
    """Whether the last row has the sum or the mean of a column."""
    with np.errstate(all="ignore"):
        total = points[:-1].sum(axis=0)
        return bool(np.isclose([total, total / max(len(points) - 1, 1)], points[-1], 1e-2).any())


def label_column(table: Table, used: Sequence[Column | None]) -> Column | None:
    """The column that is called a name; or else the first of text; or else one of ids."""

    def mostly_repeats(column: Column) -> bool:
        filled = list(filter(None, column.sample))
        return 2 * len(set(filled)) <= len(filled)

    def is_id(column: Column) -> bool:
        return role_of(column.name) == "id" or (column is table.columns[0] and not column.name)

    others = [column for column in table.columns if column not in used and any(column.sample)]
    others = [each for each in others if not isinstance(each.cells[0], list | dict | np.ndarray)]
    options = [column for column in others if role_of(column.name) == "label"]
    options += sorted((column for column in others if not column.is_numeric), key=mostly_repeats)
    options += filter(is_id, others)
    return options[0] if options else None
