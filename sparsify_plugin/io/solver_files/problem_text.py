"""A problem as the TSPLIB text that both solvers read. No name or label goes into it."""

import numpy as np

from ..._runtime import Array
from .scaling import Scaled

EDGE_LIST = "EDGE_LIST"  # the weight type of a `Scaled` whose rows are (u, v, length)


def problem_parts(scaled: Scaled) -> tuple[bytes, bytes]:
    """The keywords up to the name of the data section, and that section's numbers."""
    rows = scaled.numbers
    kind = scaled.weight_type
    n = len(rows)
    if kind == "EXPLICIT":
        section = "EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION"
        body = _digits(rows)
    elif kind == EDGE_LIST:
        section = "EUC_2D\nEDGE_DATA_FORMAT : EDGE_LIST\nEDGE_DATA_SECTION"
        n = rows[:, :2].max() + 1
        u, v, lengths = rows.T
        body = number_lines("%d %d %d", u + 1, v + 1, lengths).encode() + b"-1\n"
    else:
        section = f"{kind}\nNODE_COORD_SECTION"
        body = number_lines("%d" + " %.17g" * rows.shape[1], np.arange(1, n + 1), *rows.T).encode()
    head = f"NAME : problem\nTYPE : TSP\nDIMENSION : {n}\nEDGE_WEIGHT_TYPE : {section}\n"
    return head.encode(), body


def closing_text(fixed: Array | None) -> bytes:
    """What follows the numbers."""
    if fixed is None or not len(fixed):
        return b"EOF\n"
    return f"FIXED_EDGES_SECTION\n{number_lines('%d %d', *(fixed + 1).T)}-1\nEOF\n".encode()


def problem_text(scaled: Scaled, fixed: Array | None = None) -> bytes:
    """A whole TSPLIB problem."""
    return b"".join((*problem_parts(scaled), closing_text(fixed)))


def _digits(numbers: Array) -> bytes:
    """Rows of whole numbers from 0, with leading zeros: far quicker than formatting each."""
    width = len(str(numbers.max(initial=0)))
    numbers = numbers.astype(np.uint32)
    text = np.full((*numbers.shape, width + 1), ord(" "), np.uint8)
    text[:, -1, -1] = ord("\n")
    for column in range(width - 1, -1, -1):
        tens = numbers // 10
        text[:, :, column] = numbers - 10 * tens + ord("0")
        numbers = tens
    return text.tobytes()


def number_lines(line: str, *columns: Array) -> str:
    """One `line` of % formats for each row of the columns."""
    return (line + "\n") * len(columns[0]) % tuple(np.column_stack(columns).ravel().tolist())
