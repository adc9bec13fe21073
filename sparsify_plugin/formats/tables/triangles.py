"""Half a matrix in rows that grow or shrink by one number, with or without the diagonal."""

from collections.abc import Callable

import numpy as np

from ...errors import InputError
from ...instances import Instance
from ...runtime import Array
from ..reading import Reading
from .cells import Rows, is_numeric, number_table


def triangle_instance(
    rows: Rows, mark: Callable[[], str], name: str, reading: Reading
) -> Instance | None:
    """The instance, if the last rows are such a triangle. `mark` finds the decimal mark."""
    if reading.kind not in (None, "matrix") or len(rows) < 3:
        return None
    label_only = not any(map(is_numeric, rows[-1][1]))
    body = _staircase(rows[: len(rows) - label_only])
    if len(body) < 3:
        return None
    above = rows[: len(rows) - label_only - len(body)]
    values = [[cell for cell in cells if is_numeric(cell)] for _, cells in body]
    side = [cells[0] for _, cells in body]
    top = next(
        (list(filter(None, cells)) for _, cells in above if sum(map(bool, cells)) >= len(body)), []
    )
    shortest = min(map(len, values))
    numbered = all(map(is_numeric, side)) and (shortest == 2 or _counting(side))
    if numbered:
        values = [own[1:] for own in values if own[1:]]
    elif any(map(is_numeric, side)) or not all(side):
        side = []
    shared = [label for label in top if label in side]
    if shortest > 1 + numbered or shared != [label for label in side if label in top]:
        return None  # with columns in another order, the labels decide
    for line, cells in above:
        if sum(map(is_numeric, cells)) > 1 and not (
            list(filter(None, cells)) == top and (numbered or _counting(top))
        ):
            raise InputError(
                f"Line {line} does not fit the triangle of distances below it. Correct it."
            )
    flat = number_table([(0, [cell]) for own in values for cell in own], mark())[:, 0]
    matrix, lower = _square(flat, len(values), len(values[0]) == 1)
    extra = (
        rows[-1][1][:1]
        if label_only
        else [cells[0] for _, cells in above[-1:] if sum(map(bool, cells)) == 1]
    )
    choices = (
        side,
        extra + side if lower else side + extra,
        top[-len(matrix) :],
        top[:1] + side if lower else side + top[-1:],
    )
    labels = next(
        (
            own
            for own in choices
            if len(set(own)) == len(own) == len(matrix) and (side or own == top[-len(matrix) :])
        ),
        None,
    )
    return reading.matrix(matrix, name, labels)


def _counting(cells: list[str]) -> bool:
    return any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def _staircase(rows: Rows) -> Rows:
    """The last rows, for as long as each has one number more, or one fewer, than the next."""
    counts = (sum(map(is_numeric, cells)) for _, cells in reversed(rows))
    last, before = next(counts), next(counts)
    step, size = before - last, 2
    while abs(step) == 1 and (now := next(counts, 0)) and now == before + step:
        before, size = now, size + 1
    if size > 3 and step == 1 and _counting(list(filter(None, rows[-size][1]))):
        size -= 1  # that row numbers the columns
    return rows[-size:] if abs(step) == 1 else []


def _square(flat: Array, height: int, lower: bool) -> tuple[Array, bool]:
    half = np.zeros((height, height))
    shape = np.tri(height, dtype=bool)
    half[shape if lower else shape.T] = flat
    if half.diagonal().any():
        half = np.pad(half, ((1, 0), (0, 1)) if lower else ((0, 1), (1, 0)))
    return half, lower
