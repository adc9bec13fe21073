"""A first line that counts the cities, and perhaps the roads or the columns, below it."""

from typing import NamedTuple

from ...errors import InputError
from ..reading import Reading
from .cells import Rows
from .headers import value_count


class Counts(NamedTuple):
    """What the first line turned out to announce."""

    cities: int
    of_roads: bool = False  # whether the rows below are roads
    edges: int = 0  # how many rows of edges follow the points, as in Concorde's .qs files


def first_line_counts(rows: Rows, reading: Reading) -> Counts | None:
    """None if the first line is no such thing."""
    line, cells = rows[0]
    first = list(filter(None, cells))
    if len(rows) < 3 or len(first) > 2 or not all(c.isdecimal() and len(c) < 20 for c in first):
        return None
    rest = rows[1:]
    n, m = int(first[0]), int(first[-1])
    below = len(rest) if value_count(rest[0][1]) else len(rest) - 1
    if len(first) == 2:
        return _two_counts(n, m, rest, below, reading)
    if len(rest[-1][1]) == 1:
        return None
    if n != below == len(rest):
        raise InputError(f"Line {line} announces {n} cities, but {below} follow. Correct either.")
    return Counts(n) if n == below else None


def _two_counts(n: int, m: int, rest: Rows, below: int, reading: Reading) -> Counts | None:
    width = value_count(rest[-1][1])
    if width <= 2:
        return _counts_or_city(n, m, rest, reading)
    if n + m == len(rest) and _all_have(rest[:n], 2) and _all_have(rest[n:], 3):
        return Counts(n, edges=m)
    if n == below and width in (m, m + 1) and m != 3:
        return Counts(n)
    if m == below:
        return Counts(n, of_roads=True)
    return Counts(n) if n == below and width == m == 3 else None


def _counts_or_city(n: int, m: int, rest: Rows, reading: Reading) -> Counts | None:
    """Above rows of two numbers, the counts look just like one of them."""
    if reading.header is False or len(rest) not in (n, m) or not _all_have(rest, 2):
        return None
    ids = (cell.isdecimal() and float(cell) <= n for _, cells in rest for cell in cells)
    roads = m == len(rest) and all(ids)
    if not roads and not (n == len(rest) and m in (0, 2)):
        return None
    if reading.header is None:
        taken = f"a table under a line of counts, {n} and {m}"
        reading.account.guess(taken, "a city", "header", False)
    return Counts(n, of_roads=roads)


def _all_have(rows: Rows, count: int) -> bool:
    return all(value_count(cells) == count for _, cells in rows)
