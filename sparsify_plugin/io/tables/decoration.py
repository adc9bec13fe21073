"""Lines that are no part of a table: comments, rules, units, and the footer of a report."""

import re
from itertools import pairwise

from ...errors import InputError
from ..reading import Reading
from .cells import MEASURE, Rows, is_numeric, is_sheet_error, value_count
from .names import end_names, is_total, names_coordinates

UNIT = r"(?i)deg(rees)?|° ?[NE]?|[kcm]?m|mi|miles|ft|px|s|sec|min|h|k?g|t|%|€|\$|EUR|USD|units?"
_FOOTER = (
    r"(?i)(EOF|END)$|\(?\d+ (rows?|records?)\b|©|[^\W\d]+ ?:"
    r"|(generated|exported|printed|created|updated) (by|on|at|from)\b|copyright|confidential"
)
_MOST_LINES = 8  # of a footer


def without_decoration(rows: Rows, reading: Reading) -> Rows:
    """The other rows. The lines that are left out are listed."""
    marked = [row for row in rows if row[1][0][:1] in "#-+=:`"]  # or whose first cell is blank
    lines = {line for line, cells in marked if _is_rule(cells)}
    lines |= _comments([row for row in marked if row[1][0].startswith("#")], rows)
    rows = [row for row in rows if row[0] not in lines] if lines else rows

    lines.update(row[0] for above, row in pairwise(rows[:10]) if _are_units(row[1], above[1]))
    lines |= _footer(rows)
    for line, cells in marked + rows[-_MOST_LINES:]:
        text = " ".join(cells)
        if line in lines and re.search(r"(?i)\b(depot|warehouse)\W+\d[\d.]*[ ,;]+-?\d", text):
            raise InputError(f"Line {line} gives a depot outside the table. Make it a row.")
    reading.leave("line", sorted(lines))
    return _without_units([row for row in rows if row[0] not in lines] if lines else rows)


def _without_units(rows: Rows) -> Rows:
    """Where the last rows all give their numbers one unit, that is dropped. Any other stays."""
    measures = ([re.fullmatch(MEASURE, cell) for cell in cells] for _, cells in rows[-3:])
    units = [{measure[2] for measure in row if measure} for row in measures]
    if not all(units) or len(set().union(*units)) != 1:
        return rows
    pattern = re.compile(rf"^([-+]?\d[\d.,]*) ?{units[0].pop()}$")
    return [(line, [pattern.sub(r"\1", cell) for cell in cells]) for line, cells in rows]


def _footer(rows: Rows) -> set[int]:
    """The last lines, if they are remarks by their words, or a blank line sets them apart."""
    lines: set[int] = set()
    remarks: set[int] = set()
    for index in reversed(range(max(2, len(rows) - _MOST_LINES), len(rows))):
        line, cells = rows[index]
        typical = rows[index // 2][1]
        if _is_footer(cells, typical) and not remarks:
            lines.add(line)
        elif value_count(cells) or (sum(map(bool, cells)) > 1 and len(cells) == len(typical)):
            break
        else:
            remarks.add(line)
            if line - rows[index - 1][0] > 1 and rows[index - 1][0] - rows[index - 2][0] == 1:
                return lines | remarks
    return lines


def _comments(marked: Rows, rows: Rows) -> set[int]:
    """A # may also begin a header, as NumPy writes it; or a label such as #12."""
    if not marked:
        return set()
    plain = [cells for _, cells in rows[-200:] if not cells[0].startswith("#")]
    typical = plain[len(plain) // 2] if plain else []
    lines = set()
    for line, cells in marked:
        words = " ".join(cells).lstrip("#").replace(",", " ").split()
        is_named = line <= rows[:50][-1][0] and not value_count(words)
        is_named = is_named and (names_coordinates(words) or bool(end_names(words)))
        if is_named and len(words) == sum(map(bool, typical)):
            cells[:] = words
        elif not (is_named and len(cells) == len(typical)) and _is_comment(line, cells, typical):
            lines.add(line)
    return lines


def _is_comment(line: int, cells: list[str], typical: list[str]) -> bool:
    if is_sheet_error(cells[0]):
        return False
    if re.match(r"#+( |$)", cells[0]) or not value_count(cells):
        return True
    if not typical or not value_count(typical):
        return False
    if len(cells) != len(typical) or is_numeric(typical[0]):
        return True
    if re.match(r"#\d", cells[0]):
        return False
    raise InputError(
        f"Line {line} could be a comment, or a row whose label begins with #. Put a space after "
        "the # for a comment, or remove the # for a row."
    )


def _is_rule(cells: list[str]) -> bool:
    """Such as psql, MySQL and Markdown draw."""
    text = "".join(cells)
    return text.startswith("```") or bool(re.search("---|===", text) and not text.strip("-+=:| "))


def _are_units(cells: list[str], above: list[str]) -> bool:
    """A row under the header that only gives the columns' units."""
    filled = [cell for cell in cells if cell.strip("-")]
    if len(cells) != len(above) or any(map(is_numeric, above)):
        return False
    headed = sum(map(bool, above)) >= max(2, len(cells) - 1)
    bracketed = r"[\[(]\D*[\])]"
    return headed and all(re.fullmatch(f"{UNIT}|{bracketed}", cell) for cell in filled)


def _is_footer(cells: list[str], typical: list[str]) -> bool:
    """A remark in one cell; or totals, which lack the position or the ends that other rows have."""
    filled = list(filter(None, cells))
    if re.match(_FOOTER, " ".join(filled)) and (len(filled) == 1 or len(cells) != len(typical)):
        return True
    lacking = sum(map(bool, typical)) - len(filled)
    fractions = sum(bool(re.fullmatch(r"-?\d+[.,]\d{3,}", cell)) for cell in filled)
    return is_total(filled[0]) and fractions < 2 and lacking >= (2 if len(typical) > 3 else 1)
