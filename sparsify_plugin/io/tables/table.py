"""A table whose header has been told from its data."""

import math
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ..reading import Reading
from .cells import numbers


@dataclass(frozen=True, eq=False)
class Column:
    """The cells of one column, as they were given."""

    name: str  # empty if it has none
    title: str  # what `columns` and messages call it: the name, or else its number from 1
    cells: Sequence[Any]
    mark: str = "."  # for decimals

    @cached_property
    def numbers(self) -> Array:
        """NaN where a cell is no number."""
        return numbers(self.cells, self.mark)

    @cached_property
    def texts(self) -> list[str]:
        """With plain single spaces. A missing cell is empty."""
        if set(map(type, self.cells)) == {str} and "".join(self.cells).isascii():
            return list(map(" ".join, map(str.split, self.cells)))
        return list(map(_text, self.cells))

    @cached_property
    def sample(self) -> list[str]:
        """The texts of the first rows, which are enough to judge it by."""
        return list(map(_text, self.cells[:200]))

    @cached_property
    def is_numeric(self) -> bool:
        """Whether at least half of the first cells are numbers."""
        return bool(np.isnan(numbers(self.cells[:200], self.mark)).mean() <= 0.5)

    @property
    def has_numbers(self) -> bool:
        """Whether any cell is a number."""
        return not np.isnan(self.numbers).all()


def _text(cell: Any) -> str:
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    return unicodedata.normalize("NFC", " ".join(str(cell).split()))


def stacked(columns: Iterable[Column]) -> Array:
    """The numbers of these columns, side by side."""
    return np.column_stack([column.numbers for column in columns])


def counts_up(values: Array) -> bool:
    """Whether the values are 0, 1, 2, ... or 1, 2, 3, ..."""
    return values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values)))


@dataclass(frozen=True)
class Table:
    """Equally long columns."""

    columns: list[Column]
    lines: Sequence[object]  # the number or key of each row in its source
    unit: str = "Row"  # what `lines` counts

    @classmethod
    def of_columns(
        cls, names: Sequence[str] | None, cells: Sequence[Any], unit: str = "Row", mark: str = "."
    ) -> "Table":
        """Its rows count from 1."""
        names = names or [""] * len(cells)
        uses = Counter(names)
        columns = []
        for number, (name, own) in enumerate(zip(names, cells, strict=True), 1):
            fits_an_option = name and uses[name] == 1 and "," not in name
            columns.append(Column(name, name if fits_an_option else str(number), own, mark))
        return cls(columns, range(1, len(cells[0]) + 1), unit)

    @classmethod
    def of_rows(
        cls, names: Sequence[str] | None, rows: Sequence[Any], unit: str = "Row"
    ) -> "Table":
        """The rows must be equally long."""
        return cls.of_columns(names, list(zip(*rows, strict=True)), unit)

    @property
    def names(self) -> list[str]:
        """Of all columns."""
        return [column.name for column in self.columns]

    @property
    def height(self) -> int:
        """The number of rows."""
        return len(self.lines)

    def place(self, row: int) -> str:
        """A row as messages name it, such as "Line 7"."""
        return f"{self.unit} {self.lines[row]}"

    def column(self, wanted: str | int) -> Column:
        """The one that the user means by a name, or by a number from 1."""
        text = str(wanted).strip().lower()
        for column in self.columns:
            if text in (column.name.lower(), column.title.lower()):
                return column
        if text.isdecimal() and 1 <= int(text) <= len(self.columns):
            return self.columns[int(text) - 1]
        if text.endswith((".1", ".2")):  # one of the two numbers in each of its cells
            return self.column(text[:-2])
        titles = ", ".join(column.title for column in self.columns[:20])
        raise InputError(f"There is no column {wanted!r}. Choose from: {titles}.")

    def chosen(self, reading: Reading) -> list[Column]:
        """Those that the option `columns` names."""
        reading.honour("columns")
        return [self.column(wanted) for wanted in reading.columns or ()]

    def leave_all_but(self, used: Iterable[Column | None], reading: Reading) -> None:
        """List the other columns as unused."""
        kept = set(used)
        reading.leave("column", (column.title for column in self.columns if column not in kept))

    def bad_cell(self, row: int, column: Column, what: str, remedy: str = "") -> InputError:
        """The refusal of a cell that is not `what` it should be."""
        cell = repr(column.texts[row][:40]) if column.texts[row] else "an empty cell"
        return InputError(
            f"{self.place(row)}, column {column.title[:40]}: {cell} is not {what}. "
            f"Correct the cell, or remove its row.{remedy}"
        )

    def parsed(self, column: Column, parse: Callable[[str], Any], what: str) -> list[Any]:
        """What `parse` makes of each cell. It gives None for one that is not `what` it reads."""
        values = list(map(parse, column.texts))
        if None in values:
            raise self.bad_cell(values.index(None), column, what)
        return values

    def require_numbers(self, columns: Sequence[Column], bad: Array, remedy: str = "") -> None:
        """Refuse the first cell that is marked in `bad`, which has these columns."""
        if bad.any():
            row, place = np.argwhere(bad)[0]
            raise self.bad_cell(row, columns[place], "a usable number", remedy)
