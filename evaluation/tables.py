"""Tables, and the numbers in them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Literal

import pandas as pd

from sparsify_plugin._basics.files import csv_text

Table = Sequence[Mapping[str, object]]


class Number(str):
    """A number as a reader sees it. A CSV file gets its `value`, and the `unit` in the header."""

    value: float
    unit: str


def number(value: float, digits: int = 2, unit: str = "") -> Number:
    """A fixed number of decimals, or a dash where there is no value."""
    shown = Number("-" if math.isnan(value) else f"{value:,.{digits}f}{unit}")
    shown.value, shown.unit = value, unit
    return shown


def factor(value: float) -> Number:
    """A speed-up. It keeps enough digits to show one far below 1."""
    return number(value, 3 if value < 0.1 else 2 if value < 2 else 1, "x")


def share(flags: pd.Series) -> str:
    """How many of them hold."""
    return f"{flags.sum()} of {len(flags)}"


def render(table: Table, form: Literal["text", "markdown", "html", "csv"]) -> str:
    """The table in one form, in which every cell shows as the text that it is."""
    frame = pd.DataFrame(list(table), dtype=object).fillna("")
    if form == "text":
        return str(frame.to_string(index=False))
    if form == "html":
        return str(frame.to_html(index=False, border=0, justify="unset"))
    rows = frame.to_numpy().tolist()
    if form == "csv":
        header = [_with_unit(name, column) for name, column in frame.items()]
        return csv_text([header, *(map(_bare, row) for row in rows)])
    lines = [list(frame), ["---"] * frame.shape[1], *rows]
    return "\n".join("| " + " | ".join(map(markdown_text, line)) + " |" for line in lines)


def _with_unit(name: str, cells: Sequence[object]) -> str:
    is_percent = any(isinstance(cell, Number) and cell.unit == "%" for cell in cells)
    return f"{name} (%)" if is_percent else name


def _bare(cell: object) -> object:
    if not isinstance(cell, Number):
        return "" if cell == "-" else cell
    if math.isnan(cell.value):
        return ""
    return int(cell.value) if float(cell.value).is_integer() else float(f"{cell.value:.12g}")


def markdown_text(text: object) -> str:
    """Text that Markdown shows as it is."""
    plain = re.sub(r"([\\`*\[\]|]|(?<!\w)_|_(?!\w))", r"\\\1", str(text))
    return plain.replace("&", "&amp;").replace("<", "&lt;")
