"""Half a matrix in rows that grow or shrink by one number, with or without the diagonal."""

from collections.abc import Callable

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import Instance
from ..reading import Reading
from .cells import Rows, is_numeric, number_table


def triangle_instance(
    rows: Rows, mark: Callable[[], str], name: str, reading: Reading
) -> Instance | None:
    """The instance, if the last rows are such a triangle. `mark` finds the decimal mark."""
    if reading.kind not in (None, "matrix") or len(rows) < 3:
        return None
    end = len(rows) - (not _numbers(rows[-1][1]))  # the last city may have its label only
    body = _without_header(_staircase(rows[:end]), reading.header)
    worded = (cell.strip("-xX") and not is_numeric(cell) for _, cells in body for cell in cells[1:])
    if len(body) < 3 or any(worded):
        return None
    above, values = rows[: end - len(body)], [_numbers(cells) for _, cells in body]
    filled = [list(filter(None, cells)) for _, cells in above]
    side, top = (
        [cells[0] for _, cells in body],
        next((f for f in filled if len(f) >= len(body)), []),
    )
    shortest = min(map(len, values))
    if numbered := side == _numbers(side) and (shortest == 2 or _counting(side)):
        values = [own[1:] for own in values if own[1:]]
    elif _numbers(side) or not all(side):
        side = []
    in_order = [label for label in top if label in side] == [
        label for label in side if label in top
    ]
    if shortest > 1 + numbered or not in_order:
        return None  # with columns in another order, the labels decide
    for (line, _), cells in zip(above, filled, strict=True):
        if len(_numbers(cells)) > 1 and not (cells == top and (numbered or _counting(top))):
            raise InputError(
                f"Line {line} does not fit the triangle of distances below it. Correct it."
            )
    flat = number_table([(0, [cell]) for own in values for cell in own], mark())[:, 0]
    lower, whole = len(values[0]) == 1, len(side) == len(values) and side == top
    matrix = _square(flat, len(values), lower, whole)
    alone = (
        rows[-1][1][:1] if end < len(rows) else next((f for f in filled[-1:] if len(f) == 1), [])
    )
    return reading.matrix(matrix, name, _labels(len(matrix), side, top, alone, lower))


def _numbers(cells: list[str]) -> list[str]:
    return list(filter(is_numeric, cells))


def _labels(
    n: int, side: list[str], top: list[str], alone: list[str], lower: bool
) -> list[str] | None:
    """Without a diagonal, one city has no row of numbers. It stands `alone`, or in the header."""
    if lower:
        choices = [side, alone + side, top[-n:], top[:1] + side]
    else:
        choices = [side, side + alone, top[-n:], side + top[-1:]]
    return next((own for own in choices if len(set(own)) == len(own) == n), None)


def _without_header(body: Rows, header: bool | None) -> Rows:
    """A first row of 1, 2, 3, ... could number the columns, or be distances."""
    if len(body) < 4 or len(first := _numbers(body[0][1])) < 4 or not _counting(first):
        return body
    if header is None and _numbers(body[1][1])[0] != "0":
        raise InputError(
            f"Line {body[0][0]} could be column numbers or distances. Set header=True or False "
            "(--header or --no-header)."
        )
    return body[bool(header) :]


def _counting(cells: list[str]) -> bool:
    return any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def _staircase(rows: Rows) -> Rows:
    """The last rows, for as long as each has one number more, or one fewer, than the next."""
    counts = (len(_numbers(cells)) for _, cells in reversed(rows))
    last, before = next(counts), next(counts)
    step, size = before - last, 2
    while abs(step) == 1 and (now := next(counts, 0)) and now == before + step:
        before, size = now, size + 1
    return rows[-size:] if abs(step) == 1 else []


def _square(flat: Array, height: int, lower: bool, whole: bool) -> Array:
    """Unless it is known to be `whole`, it has its diagonal only if that is all 0, or all huge."""
    half, shape = np.zeros((height, height)), np.tri(height, dtype=bool)
    half[shape if lower else shape.T] = flat
    side = half.diagonal()
    if whole or not side.any() or (side.min() == flat.max() and (flat == side[0]).sum() == height):
        return half
    return np.pad(half, ((1, 0), (0, 1)) if lower else ((0, 1), (1, 0)))
