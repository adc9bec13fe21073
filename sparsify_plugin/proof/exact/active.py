"""The edges that pivots look at.

Most edges of the LP are fixed, or have so large a reduced cost that they will not soon enter the
basis. They hold most entries of the cuts, too. So for a while they *rest* at their bounds, and the
simplex works with rows that leave them out. Afterwards their reduced costs are computed again.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Const, Vector, inlined
from ..cuts.rows import Rows
from .lp import Lp


class Active(NamedTuple):
    """The edges that do not rest, and the cuts on those."""

    edges: Const[Vector[np.uint32]]
    rows: Rows
    is_partial: bool  # whether free edges may be missing


@inlined
def choose_active(
    lp: Lp, rest_beyond: float, is_active: Vector[np.bool_], edges: Vector[np.uint32], rows: Rows
) -> int:
    """List the basic `edges`, and the free ones with a small reduced cost. Return how many."""
    variables, count = lp.variables, np.uint64(0)
    for e in range(len(lp.ends)):
        is_active[e] = variables.direction[e] != 0 and abs(variables.reduced[e]) < rest_beyond
    for j in lp.basis.variable[: lp.n + lp.basis.binding_count[0]]:
        if j < len(lp.ends):
            is_active[j] = True
    for e in range(len(lp.ends)):
        edges[count] = e
        count += np.uint64(is_active[e])

    # Each entry is written, but stays only if it is wanted. A branch here is slower.
    every, kept = lp.table.rows, np.uint64(0)
    for c in range(lp.table.in_use[0]):
        for i in range(np.uint64(every.start[c]), np.uint64(every.start[c + 1])):
            rows.edge[kept] = every.edge[i]
            rows.value[kept] = every.value[i]
            kept += np.uint64(is_active[every.edge[i]])
        rows.start[c + 1] = kept
    lp.work[0] += 3 * every.start[lp.table.in_use[0]]
    return int(np.int64(count))
