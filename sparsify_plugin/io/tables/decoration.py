"""Lines that only decorate a table: rules, units, and the footer of a report or of a query."""

import re
from itertools import pairwise

from .cells import Rows, is_numeric
from .squares import is_total

_FOOTER = (
    r"(?i)(EOF|END)$|\(?\d+ (rows?|records?)\b|©|(source|notes?|quelle|stand|totals?) ?:"
    r"|(generated|exported|printed|created|updated) (by|on|at|from)\b|copyright|confidential"
)
_UNIT = r"[\[(]?(deg(rees)?|° ?[NE]?|[kcm]?m|mi|miles|ft|px|s|sec|min|h|k?g|t|%|€|\$|EUR|USD)[\])]?"
_MOST_LINES = 8  # of a footer


def decorative_lines(rows: Rows) -> set[int]:
    """Their numbers."""
    lines = {line for line, cells in rows if _is_rule(cells)}
    lines.update(row[0] for above, row in pairwise(rows[:10]) if _are_units(row[1], above[1]))
    for index in reversed(range(max(2, len(rows) - _MOST_LINES), len(rows))):
        line, cells = rows[index]
        if line not in lines and not _is_footer(cells, rows[len(rows) // 2][1]):
            break
        lines.add(line)
    return lines


def _is_rule(cells: list[str]) -> bool:
    """Such as psql, MySQL and Markdown draw."""
    first = cells[0] or next(filter(None, cells))
    if first.startswith("```"):
        return True
    if first[0] not in "-+=:" or not re.search("---|===", first):
        return False
    return not "".join(cells).strip("-+=:| ")


def _are_units(cells: list[str], above: list[str]) -> bool:
    """A row under the header that only gives the columns' units."""
    filled = [cell for cell in cells if cell.strip("-")]
    if not filled or len(cells) != len(above) or any(map(is_numeric, above)):
        return False
    headed = sum(map(bool, above)) >= max(2, len(cells) - 1)
    return headed and all(re.fullmatch(_UNIT, cell) for cell in filled)


def _is_footer(cells: list[str], typical: list[str]) -> bool:
    """A remark in one cell; or totals, which lack the position or the ends that other rows have."""
    filled = list(filter(None, cells))
    if re.match(_FOOTER, filled[0]) and len(filled) == 1:
        return True
    if re.fullmatch(r"\(\d+ rows?\)", " ".join(filled)):
        return True
    lacking = sum(map(bool, typical)) - len(filled)
    fractions = sum(bool(re.fullmatch(r"-?\d+[.,]\d{3,}", cell)) for cell in filled)
    return is_total(filled[0]) and fractions < 2 and lacking >= (2 if len(typical) > 3 else 1)
