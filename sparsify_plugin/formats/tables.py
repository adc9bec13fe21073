"""Instances from CSV or TSV text: points or a matrix, with or without a header and labels."""

from collections import Counter

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..instances.instance import Instance
from .cells import Rows, decimal_mark, is_numeric, number_table, split_cells
from .columns import counts_up, find_layout, names_coordinates
from .reading import Reading


def parse_table(text: str, name: str, reading: Reading) -> Instance:
    """The instance in a delimited text."""
    names, rows = _header_and_body(split_cells(text), reading.header)
    table = number_table(rows, reading.decimal or decimal_mark(rows, ";" in text[-2000:]))
    n, width = table.shape
    if reading.header is None and names is None and n > 2 and _is_numbered_header(table):
        names, rows, table, n = rows[0][1], rows[1:], table[1:], n - 1
    labelled = width == n + 1 and (n > 3 or np.isnan(table[:, 0]).all() or counts_up(table[:, 0]))
    echoed = names is not None and names[1:] == [cells[0] for _, cells in rows]
    square = (width == n or labelled) and (echoed or not names_coordinates(names or ()))
    if square and (reading.means_matrix(table[:, -n:]) or (echoed and reading.kind is None)):
        return _matrix(names, rows, table, name, reading)
    if reading.kind == "matrix":
        raise InputError(f"A matrix must be square, but {n} rows have {width} cells. Complete it.")
    layout = find_layout(names, table, reading)
    _require_numbers(rows, layout.coordinates, ~np.isfinite(table[:, layout.coordinates]))
    labels = None if layout.label is None else [cells[layout.label] for _, cells in rows]
    return reading.points(table[:, layout.coordinates], layout.metric, name, labels)


def _header_and_body(rows: Rows, header: bool | None) -> tuple[list[str] | None, Rows]:
    """Set aside titles and the header, and make the other rows equally long."""
    first = next((i for i, (_, cells) in enumerate(rows) if any(map(is_numeric, cells))), 0)
    while first + 1 < len(rows) and _is_title(rows[first][1], rows[-1][1]):
        first += 1
    above = rows[first - 1][1] if first and sum(map(bool, rows[first - 1][1])) > 1 else None
    if above is None and len(rows) > first + 1 and (header or _heads_matrix(rows[first:], header)):
        above, first = rows[first][1], first + 1
    body = [(line, cells) for line, cells in rows[first:] if cells != above]
    width = Counter(len(cells) for _, cells in body).most_common(1)[0][0] if body else 0
    for line, cells in body:
        if any(cells[width:]) or (len(cells) < width and not above):
            raise InputError(
                f"Line {line} has {len(cells)} cells, but most have {width}. Correct it."
            )
        cells[:] = (cells + [""] * width)[:width]
    used = [c for c in range(width) if any(cells[c] for _, cells in body)]
    if not used:
        raise InputError("There are no rows below the header. Add one row per city.")
    if len(used) < width:
        body = [(line, [cells[c] for c in used]) for line, cells in body]
    if above is None or header is False:
        return None, body
    above = above[above[0] == "#" and len(above) > width :]
    above = [""] * (len(above) == width - 1) + above  # R leaves out the corner cell
    return ([above[c] for c in used] if len(above) > used[-1] else None), body


def _is_title(cells: list[str], last: list[str]) -> bool:
    """A title may hold a number, but has fewer filled cells than a row of data."""
    numbers = sum(map(is_numeric, cells))
    return numbers == 0 or (numbers == 1 and sum(map(bool, cells)) < sum(map(bool, last)) > 2)


def _heads_matrix(rows: Rows, header: bool | None) -> bool:
    """Whether a first row of numbers is a header: its corner is empty, or it repeats column 1."""
    top, side = rows[0][1], [cells[0] for _, cells in rows[1:]]
    corner = top[0] if len(top) > len(side) else ""
    echoed = top[-len(side) :] == side and len(set(side)) == len(side) and not is_numeric(corner)
    numbered = not top[0] and top[1:] == [str(c) for c in range(len(top) - 1)]
    square = len(rows[1][1]) == len(rows) and (
        bool(corner) or rows[1][1][1] in ("0", "0.0") or not top[0]
    )
    return header is None and (
        numbered or (echoed and square and (bool(corner) or rows[1][1][1] != ""))
    )


def _is_numbered_header(table: Array) -> bool:
    if not counts_up(table[0]):
        return False
    if len(table) == table.shape[1] + 1 and not np.nan_to_num(table[1:].diagonal()).any():
        return True
    if table[0, 0] == 0 and table.shape[1] <= 3 and (table[1:] != np.floor(table[1:])).mean() > 0.9:
        raise InputError(
            "The first row could be column numbers or a city. Set header=True or False "
            "(--header or --no-header)."
        )
    return False


def _require_numbers(rows: Rows, columns: list[int], bad: Array) -> None:
    if bad.any():
        row, place = np.argwhere(bad)[0]
        line, cells = rows[row]
        raise InputError(
            f"Line {line}, column {columns[place] + 1}: {cells[columns[place]][:40]!r} is not a "
            "usable number. Correct the cell (in a matrix, inf means no road)."
        )


def _matrix(
    names: list[str] | None, rows: Rows, table: Array, name: str, reading: Reading
) -> Instance:
    n, width = table.shape
    columns = list(range(width - n, width))
    labels = [cells[0] for _, cells in rows] if width > n else names
    if names and labels and len(set(labels)) == n and set(labels) == set(names[width - n :]):
        columns = [names.index(label, width - n) for label in labels]
    _require_numbers(rows, columns, np.isnan(table[:, columns]) & ~np.eye(n, dtype=bool))
    return reading.matrix(table[:, columns], name, labels)
