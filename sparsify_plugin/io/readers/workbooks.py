"""Excel and OpenDocument workbooks, through pandas."""

import io
import re
import zipfile
from dataclasses import replace
from functools import reduce

from ..._basics import one_of
from ...errors import InputError
from ...problem import Instance
from ..reading import Reading, noted, warn_of_two_readings
from ..tables.cells import is_numeric
from ..tables.detect_kind import rows_instance
from .file import File, require_within

MOST_CELLS = 30_000_000  # in the rectangle that holds a sheet's values
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"[^<>]*(?<!/)>')


def read(file: File, reading: Reading) -> Instance:
    """The first sheet with any values, or the one that `sheet` names."""
    import pandas as pd

    try:
        _require_compact(file)
        sheets = pd.read_excel(
            io.BytesIO(file.data), None, header=None, dtype=object, na_filter=False
        )
    except InputError:
        raise
    except ImportError as error:
        raise InputError(f"{error} Or save the sheet as .xlsx or CSV.") from None
    except Exception:  # each engine has errors of its own
        raise InputError("The workbook is damaged. Save it again.") from None
    filled = [name for name, sheet in sheets.items() if not sheet.empty]
    if not filled:
        raise InputError("The workbook is empty. Give one row per city.")
    chosen = filled[0] if reading.sheet is None else one_of("sheet", reading.sheet, filled)
    if reading.sheet is None and filled[1:]:
        warn_of_two_readings(f"the sheet {chosen!r}", "in another", "sheet", filled[1])
    values = sheets[chosen].to_numpy().tolist()
    commas = any(
        isinstance(cell, str) and "," in cell and is_numeric(cell) for row in values for cell in row
    )
    rows = [(line, [_text(cell, commas) for cell in row]) for line, row in enumerate(values, 1)]
    reading = replace(reading, decimal=reading.decimal or (None if commas else "."))
    if not (rows := [row for row in rows if any(row[1])]):
        raise InputError(f"The sheet {chosen!r} is blank. Give one row per city.")
    return noted(rows_instance(rows, False, file.name, reading), f"sheet {chosen}")


def _text(cell: object, commas: bool) -> str:
    """Where some numbers were typed as text with a decimal comma, the true ones get one too."""
    return str(cell).replace(".", ",") if commas and isinstance(cell, float) else str(cell).strip()


def _require_compact(file: File) -> None:
    """One stray cell far out would make pandas fill the whole rectangle."""
    for name in (name for name in file.members if name.startswith("xl/worksheets/")):
        width = height = 0
        for cell in _FILLED_CELL.finditer(zipfile.ZipFile(io.BytesIO(file.data)).read(name)):
            column = reduce(lambda value, letter: 26 * value + letter - 64, cell[1], 0)
            width, height = max(width, column), max(height, int(cell[2]))
        require_within(width * height, MOST_CELLS, "cells in one sheet")
