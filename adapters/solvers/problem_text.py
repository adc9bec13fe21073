"""A problem as the TSPLIB text that both solvers read. No name or label goes into it."""

import numpy as np

from sparsify_plugin.runtime import Array

from .scaling import Scaled


def problem_text(scaled: Scaled, kind: str = "TSP") -> str:
    """A TSPLIB problem."""
    rows = scaled.numbers
    if scaled.weight_type == "EXPLICIT":
        section = "EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
        line = " ".join(["%d"] * len(rows)) + "\n"
        body = "".join([line % tuple(row.tolist()) for row in rows])
    else:
        section = "NODE_COORD_SECTION\n"
        body = number_lines("%d" + " %.17g" * rows.shape[1], np.arange(1, len(rows) + 1), *rows.T)
    return (
        f"NAME : problem\nTYPE : {kind}\nDIMENSION : {len(rows)}\n"
        f"EDGE_WEIGHT_TYPE : {scaled.weight_type}\n{section}{body}EOF\n"
    )


def number_lines(line: str, *columns: Array) -> str:
    """One `line` of % formats for each row of the columns."""
    return (line + "\n") * len(columns[0]) % tuple(np.column_stack(columns).ravel().tolist())
