"""Excel workbooks, through openpyxl; and the older and open formats, through pandas."""

import io
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..._basics import one_of
from ..._basics.limits import MOST_TAGS, require_compact_sheet, require_within
from ...errors import InputError
from ...problem import Instance
from ..reading import Reading, ambiguous
from ..strokes import Strokes
from ..tables.cells import is_numeric, value_count
from ..tables.layout import rows_instance
from .file import File

Sheet = dict[int, list[Any]]  # the rows that have any values, by their numbers


def read(file: File, reading: Reading) -> Instance | Strokes:
    """The one sheet with a table of numbers, or the one that `sheet` names."""
    sheets = {name: sheet for name, sheet in _sheets(file).items() if sheet}
    if not sheets:
        raise InputError("The workbook is empty. Give one row per city.")
    chosen = _chosen(sheets, reading)
    reading.honour("sheet")
    reading.leave("sheet", (name for name in sheets if name != chosen))

    sheet = sheets[chosen]
    texts = (cell for row in sheet.values() for cell in row if isinstance(cell, str))
    commas = any("," in text and is_numeric(text) for text in texts)
    if reading.decimal is None and not commas:
        reading = replace(reading, decimal=".")
    mark = "," if (commas and reading.decimal != ".") or reading.decimal == "," else "."
    width = max(map(len, sheet.values()))
    rows = [
        (line, [_text(cell, mark) for cell in row] + [""] * (width - len(row)))
        for line, row in sheet.items()
    ]
    found = rows_instance(rows, False, file.name, reading)
    return replace(found, reading=f"{found.reading}, sheet {chosen}")


def _chosen(sheets: dict[str, Sheet], reading: Reading) -> str:
    def has_table(sheet: Sheet) -> bool:
        counts = (value_count(map(str, filter(None, row[:50]))) for row in sheet.values())
        return sum(counts) > 1

    if reading.sheet is not None:
        return one_of("sheet", reading.sheet, list(sheets))
    names = [name for name in sheets if len(sheets) == 1 or has_table(sheets[name])] or [*sheets]
    if len(names) > 1:
        readings = {f"sheet {name}": {"sheet": name} for name in names[:6]}
        raise ambiguous("Several sheets could be the data", readings)
    return names[0]


def _text(cell: object, mark: str) -> str:
    """Where some numbers were typed as text with a decimal comma, the true ones get one too."""
    if isinstance(cell, float):
        return str(cell).removesuffix(".0").replace(".", mark)
    return "" if cell is None else str(cell).strip()


def _sheets(file: File) -> dict[str, Sheet]:
    parts = list(map(file.unpacked, file.members_ending(".xml")))
    require_within(sum(part.count(b"<") for part in parts), MOST_TAGS, "XML tags")
    try:
        if file.members_ending("workbook.xml"):
            return _xlsx_sheets(file.data, any(b"</f>" in part for part in parts))
        import pandas as pd

        frames = pd.read_excel(
            io.BytesIO(file.data), None, header=None, dtype=object, na_filter=False
        )
        return {name: _filled(frame.to_numpy().tolist()) for name, frame in frames.items()}
    except InputError:
        raise
    except ImportError as error:
        raise InputError(f"{error} Or save the sheet as .xlsx or CSV.") from None
    except Exception:  # each engine has errors of its own
        raise InputError("The workbook is damaged. Save it again.") from None


def _xlsx_sheets(data: bytes, has_formulas: bool) -> dict[str, Sheet]:
    import openpyxl

    def rows(data_only: bool) -> dict[str, Any]:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # which many programs state wrongly
        return {sheet.title: sheet.rows for sheet in book.worksheets}

    def value(result: Any, formula: Any) -> Any:
        if result.value is None and result.data_type == "n" and formula.data_type == "f":
            return "#UNCALCULATED!"  # a program wrote the formula, and stored no result
        return result.value

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and the like
        results = rows(data_only=True)
        formulas = rows(data_only=False) if has_formulas else {}
        sheets = {}
        for name, own in results.items():
            both = zip(own, formulas[name], strict=True) if formulas else ((r, r) for r in own)
            sheets[name] = _filled(list(map(value, *two)) for two in both)
        return sheets


def _filled(rows: Iterable[list[Any]]) -> Sheet:
    sheet = {}
    width = filled = 0
    for number, row in enumerate(rows, 1):
        used = [c for c, cell in enumerate(row) if cell is not None and str(cell).strip()]
        if used:
            sheet[number] = row[: used[-1] + 1]
            width = max(width, used[-1] + 1)
            filled += len(used)
            require_compact_sheet(number * width, filled)
    return sheet
