"""Whether a table lists roads, and which columns hold their two ends."""

import re
from typing import NamedTuple

import numpy as np

from ..reading import Reading
from ..shapes import has_zero_diagonal, lists_all_pairs
from .names import end_names, names_a_length, names_coordinates, says
from .table import Column, Table, counts_up, stacked

_CITY = r"""['"]?([^,;|<>()'"\]]+?)['"]?"""
_JOINED = rf"[(\[]? ?{_CITY} ?(?:<?-+>|[,;|→\u2013]| to | - |[-_](?=[^-_ ]+$)) ?{_CITY} ?[)\]]?"
_NAMES_BOTH_ENDS = r"pair|edge|link|arc|road|between|ends|endpoints|nodes|vertices|od|uv|ij"


class Ends(NamedTuple):
    """Where each road starts and ends, and the one column that joins the two, if there is one."""

    start: Column
    end: Column
    joined: Column | None = None


def road_ends(table: Table, reading: Reading) -> Ends | None:
    """None if this is no table of roads."""
    if reading.kind not in (None, "pairs") or len(table.columns) < 2:
        return None
    chosen = table.chosen(reading)
    named = _named_ends(table)
    if len(chosen) > 1:
        ends = Ends(*chosen[:2])
        return ends if reading.kind or ends in named or _name_same_places(ends) else None

    if reading.kind or (chosen and chosen[0].is_numeric):
        return next(iter(named), None) or _unnamed_ends(table) or Ends(*table.columns[:2])
    if chosen or _is_square(table):
        return None
    # Beside coordinates and without a length, from and to are rather the hours of a visit.
    placed = names_coordinates(table.names)
    if named and _recur(named[0]) and (not placed or any(map(names_a_length, table.names))):
        return named[0]
    return None if reading.metric or placed else _unnamed_ends(table)


def _is_square(table: Table) -> bool:
    return table.height == len(table.columns) > 3 and has_zero_diagonal(stacked(table.columns))


def _named_ends(table: Table) -> list[Ends]:
    """Of several, such as from.type and from.name, those that tell most cities apart come first."""

    def cities(ends: Ends) -> int:
        if says(ends.start.name, "time|date|hour") or not _recur(ends):
            return 0
        starts, finishes = set(ends.start.texts), set(ends.end.texts)
        return len(starts | finishes) if starts & finishes else 0

    options = [Ends(table.columns[a], table.columns[b]) for a, b in end_names(table.names)[:40]]
    return sorted(options, key=cities, reverse=True) if len(options) > 1 else options


def _unnamed_ends(table: Table) -> Ends | None:
    """The first two columns, or the two after a counter; or one column that joins both ends."""
    columns = table.columns
    counted = len(columns) > 3 and columns[0].is_numeric and counts_up(columns[0].numbers)
    for first in (1, 0) if counted else (0,):
        ends, rest = Ends(*columns[first : first + 2]), columns[first + 2 :]
        if rest and _are_roads(ends, rest):
            return ends
    for column in columns[: min(2, len(columns) - 1)]:
        joined = _split(table, column)
        if joined and (says(column.name, _NAMES_BOTH_ENDS) or _are_roads(joined, columns)):
            return joined
    return None


def _are_roads(ends: Ends, others: list[Column]) -> bool:
    """Names must recur. Numbers could be x and y, unless all pairs are there or a length is."""
    if not (ends.start.is_numeric and ends.end.is_numeric):
        return _name_same_places(ends)
    if any(names_a_length(column.name) for column in others) and _recur(ends):
        return True
    ids = stacked(ends[:2])
    if len(ids) <= len(others) + 3 or not lists_all_pairs(ids):
        return False
    loops = others[0].numbers[ids[:, 0] == ids[:, 1]]
    return len(set(np.nan_to_num(loops))) <= 1  # or else they may be heights on a grid


def _recur(ends: Ends) -> bool:
    """Whether the columns hold few enough names or ids for the rows to join them all."""
    if any(column.is_numeric and (column.numbers % 1 > 0).any() for column in ends[:2]):
        return False
    rows = len(ends.start.cells)
    return rows < 3 or len({*ends.start.texts, *ends.end.texts}) <= rows + 1


def _name_same_places(ends: Ends) -> bool:
    if ends.start.is_numeric or ends.end.is_numeric or not _recur(ends):
        return False
    starts, finishes = ends.start.texts, ends.end.texts
    apart = sum(a != b and bool(a and b) for a, b in zip(starts, finishes, strict=True))
    shared = len(set(starts) & set(finishes) - {""})
    return 2 * apart >= len(starts) and 2 * shared >= len(set(starts)) - 1 > 0


def _split(table: Table, column: Column) -> Ends | None:
    """The ends in cells such as "A - B" or "(0, 1)". Any other cell gives two blanks."""
    matching = sum(bool(re.fullmatch(_JOINED, text[:200])) for text in column.sample)
    if column.is_numeric or 2 * matching <= len(column.sample) or table.height < 3:
        return None
    matches = (re.fullmatch(_JOINED, text[:200]) for text in column.texts)
    starts, finishes = zip(*(each.groups() if each else ("", "") for each in matches), strict=True)
    return Ends(Column("", column.title, starts), Column("", column.title, finishes), column)
