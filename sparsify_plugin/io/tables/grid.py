"""A table whose header has been told from its data."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ..accounting import Parts, Role
from ..reading import Reading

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
    _texts: dict[int, list[str]] = field(default_factory=dict, init=False, repr=False)

    def column(self, column: int) -> list[Any]:
        """Its cells as they were given."""
        return [row[column] for row in self.cells]

    def texts(self, column: int) -> list[str]:
        """Its cells as text, with plain single spaces; a missing one is empty."""
        if column not in self._texts:
            self._texts[column] = list(map(_text, self.column(column)))
        return self._texts[column]

    def sample(self, column: int) -> list[Any]:
        """Enough of its cells that are not blank to judge it by; or one blank."""
        filled = (row[column] for row in self.cells if _text(row[column]))
        return list(islice(filled, 200)) or [None]

    def is_numeric(self, column: int) -> bool:
        """Whether at least half of its cells are numbers."""
        return bool(np.isnan(self.numbers[:, column]).mean() <= 0.5)

    @property
    def width(self) -> int:
        """The number of columns."""
        return int(self.numbers.shape[1])

    def place(self, row: int) -> str:
        """A row as messages name it, such as "Line 7"."""
        return f"{self.unit} {self.lines[row]}"

    def enter_columns(self, reading: Reading, remedy: str, used: Iterable[int]) -> Parts:
        """Enter the columns in the account. If the user chose some, the others are harmless."""
        account = reading.account
        account.leave("empty column", filter(None, self.empty), Role.HARMLESS)
        columns = account.parts("column", range(self.width), remedy, self.title, self.sample)
        columns.use(used)
        if reading.columns is not None:
            account.honour("columns")
            columns.leave(range(self.width), Role.HARMLESS)
        return columns

    def title(self, column: int) -> str:
        """Its name, or else its number from 1."""
        return self.names[column] if self.names and self.names[column] else str(column + 1)

    def require_numbers(self, columns: Sequence[int], bad: Array) -> None:
        """Name the first cell that `bad`, which has these columns, marks."""
        if bad.any():
            row, place = np.argwhere(bad)[0]
            column = columns[place]
            cell = str(self.cells[row][column])[:40]
            name = f" ({self.title(column)[:40]!r})" if self.names else ""
            raise InputError(
                f"{self.place(row)}, column {column + 1}{name}: {cell!r} is not a usable number. "
                "Correct the cell, or remove its row. In a matrix, write inf for no road."
            )


def _text(cell: Any) -> str:
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    return " ".join(str(cell).split())


def grid_of_values(names: list[str] | None, cells: Sequence[Sequence[Any]], unit: str) -> Grid:
    """The grid of cells that are Python objects; a text counts if it is a plain number."""
    numbers = np.empty((len(cells), len(cells[0])))
    for c, column in enumerate(zip(*cells, strict=True)):
        numbers[:, c] = _numbers(column)
    return Grid(names, cells, numbers, range(1, len(cells) + 1), unit)


def _numbers(cells: Sequence[Any]) -> Any:
    if set(map(type, cells)) <= {int, float}:
        with suppress(OverflowError):
            return np.array(cells, float)
    return list(map(_number, cells))


def _number(cell: Any) -> float:
    if isinstance(cell, bool) or (isinstance(cell, str) and "_" in cell):
        return math.nan
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return math.nan
