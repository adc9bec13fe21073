"""Excel and OpenDocument workbooks, through pandas."""

import io
import re
from dataclasses import replace
from typing import Any

from ..._basics import one_of
from ...errors import InputError
from ...problem import Instance
from ..accounting import Role, setting
from ..limits import require_within
from ..reading import Reading
from ..strokes import Strokes
from ..tables.cells import Lines, is_numeric
from ..tables.detect_kind import text_instance
from .file import File

MOST_CELLS = 30_000_000  # in the rectangle that holds a sheet's values
MOST_BLANKS = 1_000_000  # in that rectangle, beyond 20 for each value

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"[^<>]*(?<!/)>')
_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]{1,3}\d{1,7})"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<>]*</f>(?:<v ?/>|<v></v>)?</c>'
)


def read(file: File, reading: Reading) -> Instance | Strokes:
    """The first sheet with any values, or the one that `sheet` names."""
    sheets = _filled_sheets(file, reading)
    names = list(sheets)
    chosen = names[0] if reading.sheet is None else one_of("sheet", reading.sheet, names)
    reading.account.honour("sheet")
    others = [name for name in names if name != chosen]
    if others:
        role = Role.RIVAL if reading.sheet is None else Role.HARMLESS
        remedy = f"{chosen!r} was read; choose with {setting('sheet', others[0])} or the like"
        reading.account.leave("sheet", others, role, remedy)
    values = sheets[chosen].to_numpy().tolist()
    texts = (cell for row in values for cell in row if isinstance(cell, str))
    commas = any("," in text and is_numeric(text) for text in texts)
    rows = [(line, [_text(cell, commas) for cell in row]) for line, row in enumerate(values, 1)]
    rows = [(line, cells) for line, cells in rows if any(cells)]
    if not rows:
        raise InputError(f"The sheet {chosen!r} is blank. Give one row per city.")
    if reading.decimal is None and not commas:
        reading = replace(reading, decimal=".")
    found = text_instance(Lines(rows, [], []), False, file.name, reading)
    return replace(found, reading=f"{found.reading}, sheet {chosen}")


def _filled_sheets(file: File, reading: Reading) -> dict[str, Any]:
    for member in file.members_ending(".xml"):
        contents = file.unpacked(member)
        if member.startswith("xl/worksheets/"):
            _require_compact(contents)
            _account_for_formulas(contents, reading)
    import pandas as pd

    try:
        sheets = pd.read_excel(
            io.BytesIO(file.data), None, header=None, dtype=object, na_filter=False
        )
    except ImportError as error:
        raise InputError(f"{error} Or save the sheet as .xlsx or CSV.") from None
    except Exception:  # each engine has errors of its own
        raise InputError("The workbook is damaged. Save it again.") from None
    filled = {name: sheet for name, sheet in sheets.items() if not sheet.empty}
    if not filled:
        raise InputError("The workbook is empty. Give one row per city.")
    return filled


def _text(cell: object, commas: bool) -> str:
    """Where some numbers were typed as text with a decimal comma, the true ones get one too."""
    return str(cell).replace(".", ",") if commas and isinstance(cell, float) else str(cell).strip()


def _require_compact(sheet: bytes) -> None:
    """One stray cell far out would make pandas fill the whole rectangle."""
    from openpyxl.utils import column_index_from_string

    columns = set()
    height = filled = 0
    for cell in _FILLED_CELL.finditer(sheet):
        columns.add(cell[1].decode())
        height = max(height, int(cell[2]))
        filled += 1
    width = max(map(column_index_from_string, columns), default=0)
    require_within(width * height, min(MOST_CELLS, MOST_BLANKS + 20 * filled), "cells in one sheet")


def _account_for_formulas(sheet: bytes, reading: Reading) -> None:
    """A program may write formulas without their results, and those cells then look blank."""
    if b"</f>" in sheet:
        cells = (cell[1].decode() for cell in _FORMULA_WITHOUT_VALUE.finditer(sheet))
        remedy = "It has no stored result. Open the workbook in a spreadsheet, and save it again"
        role = Role.RIVAL if reading.columns is None else Role.HARMLESS
        reading.account.leave("formula in cell", cells, role, remedy)
