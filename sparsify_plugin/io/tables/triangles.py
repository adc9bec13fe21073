"""Half a matrix in rows that grow or shrink by one number, with or without the diagonal."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import Instance
from ..accounting import Parts, Role
from ..reading import Reading
from .cells import Rows, is_numeric, number_column
from .headers import doubt_numbered_labels


def triangle_instance(
    rows: Rows, mark: Callable[[], str], lines: Parts, name: str, reading: Reading
) -> Instance | None:
    """The instance, if the last rows are such a triangle. `mark` finds the decimal mark."""
    if reading.kind not in (None, "matrix") or len(rows) < 3:
        return None
    end = len(rows) if _numbers(rows[-1][1]) else len(rows) - 1  # the last may be just a label
    steps = _staircase(rows[:end])
    if len(steps) < 3:
        return None
    rows, remarks = _with_one_label(rows, steps)
    body = _without_header(rows[end - len(steps) : end], reading.header)
    above = rows[: end - len(body)]
    half = _half(above, body)
    if half is None or (end < len(rows) and not _can_end(half, rows[-1][1])):
        return None
    _require_fitting(above, half)
    matrix = _square(_flat(body, half, mark()), half)
    alone = rows[-1:] if end < len(rows) else above[-1:]
    labels = _labels(len(matrix), half, [cells[0] for _, cells in alone if not any(cells[1:])])
    reading.account.leave("column", remarks, Role.EXTRA)
    if half.numbered and not half.top:
        doubt_numbered_labels(half.side, body[0][0], reading)
    lines.use(line for line, _ in body)
    if end < len(rows) and (len(matrix) > len(half.values) or not half.side):
        lines.use([rows[-1][0]])
    lines.use(line for line, cells in above if _heads(cells, half, labels))
    lines.leave((line for line, _ in above), Role.NOTE)
    return reading.matrix(matrix, name, labels)


class Half(NamedTuple):
    """A triangle's lengths as text, and the labels at its side and at its top."""

    values: list[list[str]]
    side: list[str]
    top: list[str]
    numbered: bool  # whether the labels are numbers

    @property
    def lower(self) -> bool:
        """Whether the rows grow."""
        return len(self.values[0]) == 1


def _with_one_label(rows: Rows, steps: Rows) -> tuple[Rows, list[str]]:
    """Of several columns before the lengths, such as a name and an address, keep the labels.

    The names of the others come back too.
    """
    leads = Counter(_lead(cells) for _, cells in steps)
    lead = leads.most_common(1)[0][0]
    if lead < 2:
        return rows, []
    top = next((cells for _, cells in rows[: -len(steps)] if len(cells) > lead + 1), [])
    columns = [[cells[c] for _, cells in steps if c < len(cells)] for c in range(lead)]
    label = max(range(lead), key=lambda c: (len({*columns[c]} & {*top[lead:]}), len({*columns[c]})))
    others = [top[c] if top and top[c] else str(c + 1) for c in range(lead) if c != label]
    kept = [(line, (cells[label:] or cells)[:1] + cells[lead:]) for line, cells in rows]
    return kept, others


def _lead(cells: list[str]) -> int:
    """How many cells a row has up to the last word that stands before its last number."""
    last = max(c for c, cell in enumerate(cells) if is_numeric(cell))
    return max((c + 1 for c in range(last) if _is_word(cells[c])), default=0)


def _is_word(cell: str) -> bool:
    return bool(cell.strip("-xX")) and not is_numeric(cell)


def _half(above: Rows, body: Rows) -> Half | None:
    if any(_is_word(cell) for _, cells in body for cell in cells[1:]):
        return None
    values = [_numbers(cells) for _, cells in body]
    filled = (list(filter(None, cells)) for _, cells in above)
    top = next((cells for cells in filled if len(cells) >= len(body)), [])
    side = [cells[0] for _, cells in body]
    shortest = min(map(len, values))
    ids = all(map(str.isdecimal, side)) and len(set(side)) == len(side)
    numbered = ids and (shortest == 2 or _counting(side))
    if numbered:
        values = [own[1:] for own in values if own[1:]]
    elif _numbers(side) or not all(side):
        side = []
    if shortest > (2 if numbered else 1):
        return None
    if [label for label in top if label in side] != [label for label in side if label in top]:
        return None  # with columns in another order, the labels decide
    return Half(values, side, top, numbered)


def _can_end(half: Half, cells: list[str]) -> bool:
    """Only the last city of an upper triangle may have a label and no lengths."""
    if half.lower or any(_is_word(cell) for cell in cells[1:]):
        return False
    return bool(half.side) or not any(map(_is_word, cells))


def _require_fitting(above: Rows, half: Half) -> None:
    for line, cells in above:
        is_top = list(filter(None, cells)) == half.top and (half.numbered or _counting(half.top))
        if len(_numbers(cells)) > 1 and not is_top:
            raise InputError(
                f"Line {line} does not fit the triangle of distances below it. Correct it."
            )


def _flat(body: Rows, half: Half, mark: str) -> Array:
    cells = [cell for own in half.values for cell in own]
    flat = number_column(cells, mark)
    if np.isnan(flat).any():
        cell = cells[np.isnan(flat).argmax()]
        line = next(line for line, own in body if cell in own)
        raise InputError(f"Line {line}: {cell[:40]!r} is not a usable number. Correct the cell.")
    return flat


def _heads(cells: list[str], half: Half, labels: list[str] | None) -> bool:
    """Whether a row above the triangle is its header, its first city, or the count of cities."""
    filled = list(filter(None, cells))
    counts = [[str(len(half.values) + more)] for more in (0, 1)]
    return filled in (half.top, (labels or [])[:1], *counts)


def _numbers(cells: list[str]) -> list[str]:
    return list(filter(is_numeric, cells))


def _labels(n: int, half: Half, alone: list[str]) -> list[str] | None:
    """Without a diagonal, one city has no row of numbers. It stands `alone`, or in the header."""
    side, top = half.side, half.top
    if half.lower:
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
    return body[1:] if header else body


def _counting(cells: list[str]) -> bool:
    return any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def _staircase(rows: Rows) -> Rows:
    """The last rows, for as long as each has one number more, or one fewer, than the next."""
    counts = (len(_numbers(cells)) for _, cells in reversed(rows))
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


def _square(flat: Array, half: Half) -> Array:
    """Unless the labels say so, it has its diagonal only if that is all 0, or all huge."""
    height = len(half.values)
    matrix = np.zeros((height, height))
    shape = np.tri(height, dtype=bool)
    matrix[shape if half.lower else shape.T] = flat
    diagonal = matrix.diagonal()
    whole = len(half.side) == height and half.side == half.top
    huge = diagonal.min() == flat.max() and (flat == diagonal[0]).sum() == height
    if whole or huge or not diagonal.any():
        return matrix
    if np.count_nonzero(diagonal) == 1 and height > 3:
        raise InputError(
            f"Row {np.flatnonzero(diagonal)[0] + 1} of the triangle lacks the 0 that the others "
            "have on the diagonal. Correct it."
        )
    return np.pad(matrix, ((1, 0), (0, 1)) if half.lower else ((0, 1), (1, 0)))
