"""Limits on what is read, set by what reading costs.

A row, a cell, a JSON value or an XML tag takes from fifty to a few hundred bytes once it is parsed,
however short its text. So a large file is first counted in pieces, without being held, and is
refused as soon as a count passes its limit. A matrix is far cheaper, and has a limit of its own.
"""

import math
import os
import re
from codecs import BOM_UTF8
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._basics import read_bytes, require_memory
from ..errors import InputError

MOST_ROWS = 5_000_000  # lines of text
MOST_OBJECTS = 10_000_000  # lists and objects in JSON; a GeoJSON point takes four
MOST_VALUES = 50_000_000  # cells, or values in JSON
MOST_TAGS = 30_000_000  # in XML, opening and closing
MOST_IN_MATRIX = 15_000  # cities
MOST_JSON_NESTING = 32
MOST_XML_NESTING = 64
MOST_IN_SHEET = 30_000_000  # cells in the rectangle that holds its values
MOST_IN_ARCHIVE = 1 << 30  # bytes, unpacked
MOST_MEMBERS = 100_000  # of an archive
MOST_EXPANSION = 150  # of packed data. Real data shrink to a third, or at best a fiftieth.
ALWAYS_UNPACKED = 8 << 20  # bytes; so much may come from any packed size

_MOST_UNBROKEN = 64 << 20  # bytes, beyond what the values explain
_BINARY = (b"\x93NUMPY", b"PK\x03\x04", b"SQLite format 3", b"\0\0\x27\x0a", b"\xd0\xcf\x11\xe0")


def require_within(amount: int, limit: int, what: str) -> None:
    """Refuse a file that is beyond one of its format's limits."""
    if amount > limit:
        raise InputError(
            f"It has {amount:,} or more {what}, above the limit of {limit:,}. Split or simplify it."
        )


def require_plausible_packing(unpacked: int, packed: int) -> None:
    """Refuse a small file that unpacks to a huge one."""
    if unpacked > max(ALWAYS_UNPACKED, MOST_EXPANSION * packed):
        raise InputError(
            f"It unpacks to more than the limit of {MOST_EXPANSION} times its size. If it really "
            "is that large, unpack it first."
        )


def require_plausible_archive(sizes: list[tuple[str, int]], packed: int) -> None:
    """By the names and sizes of its members. Arrays have a rule of their own."""
    require_within(sum(size for _, size in sizes), MOST_IN_ARCHIVE, "unpacked bytes")
    others = sum(size for name, size in sizes if not name.endswith(".npy"))
    require_plausible_packing(others, packed)


def require_plausible_arrays(headers: list[Any], packed: int) -> None:
    """By the shape, order and type of each. One matrix may pack as well as it likes."""
    total = matrix = 0
    for shape, _, dtype in headers:
        require_within(math.prod(shape), MOST_IN_MATRIX**2, "numbers in one array")
        size = math.prod(shape) * dtype.itemsize
        total += size
        if len(shape) == 2 and shape[0] == shape[1] and dtype.kind in "biuf":
            matrix = max(matrix, size)
    require_plausible_packing(total - matrix, packed)


def require_compact_sheet(cells: int, filled: int) -> None:
    """One stray value far out would make a table of the whole rectangle."""
    require_within(cells, min(MOST_IN_SHEET, 1_000_000 + 20 * filled), "cells in one sheet")


def require_affordable_cells(text: str, delimiter: str) -> None:
    """For a table in which each cell becomes a text of its own, of about a hundred bytes."""
    head = text[:1_000_000]
    in_head = len(head.split()) if delimiter == " " else head.count(delimiter)
    cells = in_head * len(text) // len(head)
    if text.count("\n") > MOST_IN_MATRIX + 10:
        require_within(cells, MOST_VALUES, "cells")
    remedy = "Give a bare square of numbers, or a .npy file."
    require_memory(100 * cells, "Reading this table", remedy)


def read_within_limits(path: str | os.PathLike[str]) -> bytes:
    """The contents of a file, unpacked if it is gzipped."""
    return read_bytes(path, require_affordable)


def require_affordable(pieces: Iterable[bytes], stored: int) -> None:
    """Refuse contents that would cost too much to read. They take `stored` bytes in their file."""
    census = None
    for piece in pieces:
        census = census or Census.starting_with(piece)
        census.add(piece)
        if not census.could_be_matrix():
            census.require_ordinary(stored)
    if census and not census.is_matrix():
        census.require_ordinary(stored)


@dataclass
class Census:
    """Estimates of what a file holds, from counts of its punctuation."""

    style: str  # "json", "xml", "binary", "batch" or "table"
    side: int = 0  # of the matrix that a TSPLIB file announces
    size: int = 0
    rows: int = 0
    values: int = 0

    @classmethod
    def starting_with(cls, head: bytes) -> "Census":
        """For the kind of file that begins so. Nothing is counted yet."""
        return cls(_style(head), _announced_side(head))

    def add(self, piece: bytes) -> None:
        """Count the next piece of the file."""
        self.size += len(piece)
        signs = np.frombuffer(piece, np.uint8)

        def count(marks: bytes) -> int:
            return sum(int(np.count_nonzero(signs == mark)) for mark in marks)

        if self.style == "json":
            rows = count(b"[{")
            self.values += rows + count(b",")
            self.rows += rows
        elif self.style == "xml":
            self.rows += count(b"<")
            self.values += count(b"<,=")
        elif self.style != "binary":
            rows = max(count(b"\n"), count(b"\r"))
            spaces = signs == ord(" ")
            gaps = int(np.count_nonzero(spaces[1:] > spaces[:-1]))
            self.values += rows + max(count(b",;\t|"), gaps)
            self.rows += rows

    def could_be_matrix(self) -> bool:
        """Whether what has been counted so far could be the start of a matrix."""
        if self.style in ("xml", "binary") or self.size > 40 * self.values:
            return False
        if self.side:
            return self.values <= 2 * (self.side + 10) ** 2
        return self.rows <= MOST_IN_MATRIX + 10 and self.values <= MOST_IN_MATRIX * (self.rows + 9)

    def is_matrix(self) -> bool:
        """Whether the whole file has about the shape of a matrix, or of half of one."""
        return self.could_be_matrix() and self.values <= 2 * ((self.side or self.rows) + 10) ** 2

    def require_ordinary(self, stored: int) -> None:
        """The limits for anything but a matrix."""
        if self.style == "binary":
            require_plausible_packing(self.size, stored)
            return
        self.require_plausible_size(stored)
        if self.style == "xml":
            require_within(self.rows, MOST_TAGS, "XML tags")
        elif self.style == "json":
            require_within(self.rows, MOST_OBJECTS, "lists and objects")
        else:
            require_within(self.rows, MOST_ROWS, "lines")
        if self.style != "batch":  # its lines are parsed one at a time
            require_within(self.values, MOST_VALUES, "values")

    def require_plausible_size(self, stored: int) -> None:
        """Refuse bytes that neither the size of the file nor the number of values explains."""
        require_plausible_packing(self.size, stored)
        require_within(self.size, _MOST_UNBROKEN + 200 * self.values, "bytes around few values")


def _style(head: bytes) -> str:
    if head.startswith(_BINARY):
        return "binary"
    start = head[:4000].removeprefix(BOM_UTF8).lstrip(b"\x1e \t\r\n")
    if start.startswith((b"[", b"{")):
        return "json"
    if start.startswith(b"<"):
        return "xml"
    fractions = re.match(rb"([-+]?\d*\.\d+([eE][-+]?\d+)? +){7}", start)
    return "batch" if fractions and b"\n" in head else "table"


def _announced_side(head: bytes) -> int:
    start = head[:4000].upper()
    announced = re.search(rb"DIMENSION\W{0,20}(\d{1,9})", start)
    if not announced or b"EDGE_WEIGHT_SECTION" not in start:
        return 0
    return min(int(announced[1]), MOST_IN_MATRIX)
