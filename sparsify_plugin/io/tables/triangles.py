"""Half a matrix in rows that grow or shrink by one number, with or without the diagonal."""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import Instance
from ..reading import Reading, ambiguous
from .cells import Rows, is_numeric, numbers
from .header import are_labels


class Half(NamedTuple):
    """A triangle's rows of lengths, as text, and the labels at its side and at its top."""

    rows: Rows
    side: list[str]
    top: list[str]

    @property
    def is_lower(self) -> bool:
        """Whether the rows grow."""
        return len(self.rows[0][1]) == 1


def triangle_instance(rows: Rows, mark: str, name: str, reading: Reading) -> Instance | None:
    """The instance, if the last rows are such a triangle. `mark` is the decimal mark."""
    if reading.kind not in (None, "matrix") or len(rows) < 3:
        return None
    end = len(rows) if _numeric(rows[-1][1]) else len(rows) - 1  # the last may be just a label
    steps = _without_header(_staircase(rows[:end]), reading)
    above, below = rows[: end - len(steps)], rows[end:]
    half = _half(above, steps, reading) if len(steps) >= 3 else None
    if half is None or (below and (half.is_lower or not half.side) and _words(below[0][1])):
        return None

    for line, cells in above:
        if len(_numeric(cells)) > 1 and not _numbers_the_columns(cells, half):
            raise InputError(f"Line {line} does not fit the triangle below it. Correct it.")
    matrix = _square(half, mark)
    alone = [cells[0] for _, cells in below or above[-1:] if not _words(cells[1:])]
    if below and half.side and len(matrix) == len(half.side):
        raise InputError(f"Line {below[0][0]} has no lengths. Complete or remove it.")
    labels = _labels(len(matrix), half, alone)
    titles = (line for line, cells in above if not {*cells} & {*(labels or ()), *half.top} - {""})
    reading.leave("line", titles)
    return reading.matrix(matrix, name, labels)


def _numeric(cells: list[str]) -> list[str]:
    return list(filter(is_numeric, cells))


def _words(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell.strip("-xX") and not is_numeric(cell)]


def _counting(cells: list[str]) -> bool:
    return any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def _numbers_the_columns(cells: list[str], half: Half) -> bool:
    ids = _numeric(cells)
    return _counting(ids) or (bool(half.side) and len({*ids} - {*half.side}) <= 1)


def _staircase(rows: Rows) -> Rows:
    """The last rows, for as long as each has one number more, or one fewer, than the next."""
    counts = (len(_numeric(cells)) for _, cells in reversed(rows))
    last, before = next(counts), next(counts)
    step = before - last
    if abs(step) != 1 or not last or not before:
        return []
    size = 2
    for count in counts:
        if not count or count != before + step:
            break
        before = count
        size += 1
    return rows[-size:]


def _without_header(steps: Rows, reading: Reading) -> Rows:
    """A first row of 1, 2, 3, ... could number the columns, or be lengths."""
    if len(steps) < 4 or len(first := _numeric(steps[0][1])) < 4 or not _counting(first):
        return steps
    if reading.header is None and _numeric(steps[1][1])[0] != "0":
        readings = {"the columns' numbers": {"header": True}, "lengths": {"header": False}}
        raise ambiguous(f"Line {steps[0][0]} counts up", readings)
    return steps[1:] if reading.header else steps


def _half(above: Rows, steps: Rows, reading: Reading) -> Half | None:
    """Before its lengths, each row may have words, such as a name and an address, or an id."""
    last_words = (c for _, cells in steps for c, cell in enumerate(cells, 1) if _words([cell]))
    lead = max(last_words, default=0)
    shortest = min(len(_numeric(cells)) for _, cells in steps)
    ids = [cells[0] for _, cells in steps]
    distinct = all(map(str.isdecimal, ids)) and len(set(ids)) == len(ids)
    if distinct and not lead and (shortest == 2 or _counting(ids)):
        has_top = reading.header or any({*ids} <= {*cells} for _, cells in above)
        lead = int(has_top or are_labels(ids, steps[0][0]))
    if any(len(cells) < lead or _numeric(cells[1:lead]) for _, cells in steps):
        return None

    rows = [(line, own) for line, cells in steps if (own := _numeric(cells[lead:]))]
    if min(len(own) for _, own in rows) > 1 or abs(len(rows[0][1]) - len(rows[1][1])) != 1:
        return None
    filled = (list(filter(None, cells[lead if lead > 1 else 0 :])) for _, cells in above)
    top = next((cells for cells in filled if len(cells) >= len(steps)), [])
    columns = [[cells[c] for _, cells in steps] for c in range(lead)]
    side = max(columns, key=lambda own: len({*own} & {*top}), default=[])
    if [label for label in top if label in side] != [label for label in side if label in top]:
        return None  # with columns in another order, the labels decide
    reading.leave("column", (c + 1 for c in range(lead) if columns[c] is not side))
    return Half(rows, side if all(side) else [], top)


def _square(half: Half, mark: str) -> Array:
    """Unless the labels say so, it has its diagonal only if that is all 0, or all huge."""
    cells = [(line, cell) for line, own in half.rows for cell in own]
    flat = numbers([cell for _, cell in cells], mark)
    if np.isnan(flat).any():
        line, cell = cells[np.isnan(flat).argmax()]
        raise InputError(f"Line {line}: {cell[:40]!r} is not a usable number. Correct the cell.")
    height = len(half.rows)
    matrix = np.zeros((height, height))
    lower = np.tri(height, dtype=bool)
    matrix[lower if half.is_lower else lower.T] = flat

    diagonal = matrix.diagonal()
    labelled_alike = len(half.side) == height and half.side == half.top
    huge = diagonal.min() == flat.max() and (flat == diagonal[0]).sum() == height
    if labelled_alike or huge or not diagonal.any():
        return matrix
    if np.count_nonzero(diagonal) == 1 and height > 3:
        line = half.rows[np.flatnonzero(diagonal)[0]][0]
        raise InputError(f"Line {line} lacks the 0 that the others have on the diagonal. Add it.")
    return np.pad(matrix, ((1, 0), (0, 1)) if half.is_lower else ((0, 1), (1, 0)))


def _labels(n: int, half: Half, alone: list[str]) -> list[str] | None:
    """Without a diagonal, one city has no row of numbers. It stands `alone`, or in the header."""
    side, top = half.side, half.top
    if half.is_lower:
        choices = [side, alone + side, top[-n:], top[:1] + side]
    else:
        choices = [side, side + alone, top[-n:], side + top[-1:]]
    return next((own for own in choices if len(set(own)) == len(own) == n), None)
