"""Tables of text, for the terminal and for Markdown."""

import math
import re
from collections.abc import Mapping, Sequence

Table = Sequence[Mapping[str, object]]


def number(value: float, digits: int = 2, unit: str = "") -> str:
    """A fixed number of decimals, or a dash where there is no value."""
    return "-" if math.isnan(value) else f"{value:,.{digits}f}{unit}"


def factor(value: float) -> str:
    """A speed-up. It keeps enough digits to show one far below 1."""
    return number(value, 3 if value < 0.1 else 2 if value < 2 else 1, "x")


def as_text(table: Table) -> str:
    """Aligned columns."""
    if not table:
        return ""
    rows = [list(table[0]), *([str(cell) for cell in row.values()] for row in table)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def markdown_text(text: object) -> str:
    """Text that Markdown shows as it is."""
    plain = re.sub(r"([\\`*\[\]|]|(?<!\w)_|_(?!\w))", r"\\\1", str(text))
    return plain.replace("&", "&amp;").replace("<", "&lt;")


def as_markdown(table: Table) -> str:
    """A Markdown table."""
    if not table:
        return ""
    rows: list[Sequence[object]] = [
        list(table[0]),
        ["---"] * len(table[0]),
        *(list(row.values()) for row in table),
    ]
    return "\n".join("| " + " | ".join(map(markdown_text, row)) + " |" for row in rows)
