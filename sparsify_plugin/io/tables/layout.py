"""Finding the instance in rows of text, below any titles, counts and names."""

from dataclasses import replace
from typing import NamedTuple

from ...errors import InputError
from ...problem import Instance
from ..reading import Reading, ambiguous, setting
from ..strokes import Strokes
from .cells import Rows, decimal_mark, value_count
from .decoration import without_decoration
from .header import table_of
from .kinds import table_instance
from .triangles import triangle_instance


class Counts(NamedTuple):
    """What a line of one or two whole numbers above the table announces."""

    line: int
    cities: int
    second: int | None  # the number of roads, or of columns


def rows_instance(rows: Rows, semicolons: bool, name: str, reading: Reading) -> Instance | Strokes:
    """`semicolons` says that those parted the cells."""
    reading.honour("header", "decimal")
    rows = without_decoration(rows, reading)
    if not rows:
        raise InputError("There are only comments. Give one row per city.")
    mark = reading.decimal or decimal_mark(rows, semicolons)
    if found := triangle_instance(rows, mark, name, reading):
        return _with_names_above(found, rows, reading)

    start = next((i for i, (_, cells) in enumerate(rows[:20]) if not _is_title(cells, rows)), 0)
    counts = _counts(rows[start:], reading)
    if counts is None:
        return table_instance(table_of(rows, mark, reading), name, reading)
    reading.leave("line", (line for line, _ in rows[:start]))
    return _counted_instance(counts, rows[start + 1 :], mark, name, reading)


def _is_title(cells: list[str], rows: Rows) -> bool:
    return not cells[0][:1].isdigit() and sum(map(bool, cells)) != len(rows[-1][1])


def _counts(rows: Rows, reading: Reading) -> Counts | None:
    """None if the first row is no such thing."""
    line, cells = rows[0]
    filled = list(filter(None, cells))
    if len(rows) < 3 or len(filled) > 2 or not all(c.isdecimal() and len(c) < 20 for c in filled):
        return None
    n, m = int(filled[0]), int(filled[-1])
    below = len(rows) - 1 - (not value_count(rows[1][1]))
    width = value_count(rows[-1][1])
    if len(filled) == 1:
        is_title = below < len(rows) - 1 and len(rows) - 1 not in (n + 1, 2 * n)
        return None if is_title or len(rows[-1][1]) == 1 else Counts(line, n, None)
    if width > 2:
        return Counts(line, n, m) if below in (n, m, n + m) else None

    # Above rows of two numbers, the counts look just like one of them.
    are_ids = all(cell.isdecimal() and int(cell[:20]) <= n for _, own in rows[1:50] for cell in own)
    fitting = (below == n and m in (0, 2)) or (below == m and are_ids)
    if not fitting or reading.header is False:
        return None
    if reading.header is None and len(rows[-1][1]) == 2:
        readings = {"counts of what follows": {"header": True}, "a city": {"header": False}}
        raise ambiguous(f"Line {line} has the numbers {n} and {m}", readings)
    return Counts(line, n, m)


def _counted_instance(
    counts: Counts, rows: Rows, mark: str, name: str, reading: Reading
) -> Instance | Strokes:
    """Below the counts come points, roads, or a matrix, perhaps below one name on each line."""
    n, m = counts.cities, counts.second
    width = value_count(rows[-1][1])
    below = len(rows) - (not value_count(rows[0][1]))
    labels = None
    if m is None and len(rows) == 2 * n and width >= n - 1 > value_count(rows[0][1]):
        labels, rows = _names(rows[:n]), rows[n:]
    elif m and below == n + m and value_count(rows[0][1]) == 2:
        rows = _without_edges(rows, n, reading)
    elif m == below and not (n == below and width - m in (0, 1) and m != 3):
        reading = replace(reading, kind=reading.kind or "pairs")

    reading = replace(reading, header=False if reading.header is False else None)
    table = table_of(rows, mark, reading)
    found = table_instance(table, name, reading)
    size = found.n if isinstance(found, Instance) else table.height
    if n != size and (m is not None or n != table.height):
        raise InputError(
            f"Line {counts.line} announces {n} cities, but {size} follow. Correct either."
        )
    return replace(found, labels=labels) if labels else found


def _names(rows: Rows) -> tuple[str, ...]:
    return tuple(" ".join(filter(None, cells)) for _, cells in rows)


def _with_names_above(found: Instance, rows: Rows, reading: Reading) -> Instance:
    """A triangle below a count, and a name on each line."""
    n = found.n
    if found.labels or rows[0][1] != [str(n)] or len(rows) not in (2 * n, 2 * n + 1):
        return found
    reading.unused["line"] = [line for line in reading.unused["line"] if line not in dict(rows)]
    return replace(found, labels=_names(rows[1 : n + 1]))


def _without_edges(rows: Rows, n: int, reading: Reading) -> Rows:
    """In Concorde's .qs files, the edges after the points are a drawing."""
    if reading.kind != "points":
        raise InputError(
            f"From line {rows[n][0]} on, edges follow the points. If only those roads exist, give "
            f"them alone. To leave them out, set {setting(kind='points')}."
        )
    reading.leave("line", (line for line, _ in rows[n:]))
    return rows[:n]
