"""A table whose header has been told from its data."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._runtime import Array
from ...errors import InputError

NO_VALUE = ("nan", "na", "n/a", "#n/a", "null", "none")


def is_sheet_error(text: str) -> bool:
    """Whether a cell is one of a spreadsheet's errors, such as #DIV/0!, in any language."""
    return bool(re.fullmatch(r"#[^\W\d][\w/ ]*[!?]|#N/?[AVD]|Err:\d+", text))


@dataclass(frozen=True)
class Grid:
    """Equally long rows of cells, and their numbers: NaN where a cell is none."""

    names: list[str] | None
    cells: Any  # rows, as lists or as an array of objects
    numbers: Array
    lines: Sequence[int]  # of each row in its source
    unit: str = "Line"  # what `lines` counts
    empty: Sequence[str] = ()  # the names of columns that were left out for having no cells

    def column(self, column: int) -> list[Any]:
        """Its cells as they were given."""
        return [row[column] for row in self.cells]

    def texts(self, column: int) -> list[str]:
        """Its cells as text, with plain single spaces; a missing one is empty."""
        return [
            "" if cell is None or cell != cell else " ".join(str(cell).split())
            for cell in self.column(column)
        ]

    def title(self, column: int) -> str:
        """Its name, or else its number from 1."""
        return self.names[column] if self.names and self.names[column] else str(column + 1)

    def require_numbers(self, columns: Sequence[int], bad: Array) -> None:
        """Name the first cell that `bad`, which has these columns, marks."""
        if bad.any():
            row, place = np.argwhere(bad)[0]
            cell = str(self.cells[row][columns[place]])[:40]
            raise InputError(
                f"{self.unit} {self.lines[row]}, column {columns[place] + 1}: {cell!r} is not a "
                "usable number. Correct the cell (in a matrix, inf means no road)."
            )


def grid_of_values(names: list[str] | None, cells: Sequence[Sequence[Any]], unit: str) -> Grid:
    """The grid of cells that are Python objects; a text counts if it is a plain number."""

    def number(cell: Any) -> float:
        try:
            return math.nan if isinstance(cell, bool) else float(cell)
        except (TypeError, ValueError, OverflowError):
            return math.nan

    numbers = np.array([[number(cell) for cell in row] for row in cells]).reshape(len(cells), -1)
    return Grid(names, cells, numbers, range(1, len(cells) + 1), unit)
