"""Limits on what is read, set by what reading costs.

A row, a cell, a JSON value or an XML tag takes from forty to a few hundred bytes once it is parsed,
however short its text. So each reader first counts the punctuation, which costs next to nothing.
"""

from ..errors import InputError
from .memory import require_memory

MOST_ROWS = 5_000_000  # of a table
MOST_OBJECTS = 10_000_000  # lists and objects in JSON; a GeoJSON point takes four
MOST_TAGS = 30_000_000  # in XML, opening and closing
MOST_JSON_NESTING = 32
MOST_XML_NESTING = 64
MOST_IN_SHEET = 30_000_000  # cells in the rectangle that holds its values
MOST_MEMBERS = 100_000  # of an archive
MOST_UNPACKED = 1 << 30  # bytes
MOST_EXPANSION = 150  # of packed data. Real data shrink to a third, or at best a fiftieth.
ALWAYS_UNPACKED = 8 << 20  # bytes; so much may come from any packed size


def require_within(amount: int, limit: int, what: str) -> None:
    """Refuse a file that is beyond one of its format's limits."""
    if amount > limit:
        raise InputError(
            f"It has {amount:,} or more {what}, above the limit of {limit:,}. Split or simplify it."
        )


def most_unpacked(packed: int) -> int:
    """The bytes that a packed file of this size may unpack to."""
    return min(MOST_UNPACKED, max(ALWAYS_UNPACKED, MOST_EXPANSION * packed))


def require_plausible_packing(unpacked: int, packed: int) -> None:
    """Refuse a small file that unpacks to a huge one."""
    if unpacked > most_unpacked(packed):
        raise InputError(
            f"It unpacks to more than the limit of {most_unpacked(packed) >> 20} MiB for a file of "
            "its size. If it really is that large, unpack it first."
        )


def require_affordable_cells(text: str) -> None:
    """For a table in which each cell becomes a text of its own."""
    lines = text.count("\n")
    require_within(lines, MOST_ROWS, "lines")
    gaps = text.count(" ") - text.count("  ")
    cells = lines + max(gaps, sum(map(text.count, ",;\t|")))
    require_memory(100 * cells, "Reading this table", "Give the numbers in a .npy file.")


def require_affordable_json(text: str) -> None:
    """Its nesting is checked apart."""
    objects = text.count("[") + text.count("{")
    require_within(objects, MOST_OBJECTS, "lists and objects")
    needed = 200 * objects + 40 * text.count(",")
    require_memory(needed, "Reading this JSON", "Give the numbers in a .npy file.")


def require_compact_sheet(cells: int, filled: int) -> None:
    """One stray value far out would make a table of the whole rectangle."""
    require_within(cells, min(MOST_IN_SHEET, 1_000_000 + 20 * filled), "cells in one sheet")
