"""The linear programme as kernels see it.

Row a < n says that city A has two edges. Row n + c is cut c, an upper limit on a sum of edges.
Variable e < E is an edge, and E + i is the slack of row i, whose reduced cost is that row's dual.
"""

from typing import NamedTuple

import numpy as np

from .._runtime import Array, Int, Matrix, Vector, bit_count, inlined

ROWS, WORK, LISTED, BINDING = range(4)  # `Lp.counts`; the last two count cuts
BASIC, OWN, OTHER, CYCLE, CUT = range(5)  # rows of `Lp.basis`
COST, VALUE, REDUCED, LOWER, UPPER, WAY, WEIGHT = range(7)  # rows of `Lp.state`
RIGHT, NUMBER, IS_SUBTOUR = range(3)  # columns of `Cuts.about`
UNBOUNDED = 1e9


class Lp(NamedTuple):
    """`WAY` is the direction in which a nonbasic variable may move, and else 0.

    `WEIGHT` is the squared norm of a basic variable's row of the inverse, or 0 if that is unknown.

    `BASIC` lists the n keys, then a variable for each binding `CUT`, then the other cuts' slacks.
    A key joins its `OWN` city to an `OTHER`. `CYCLE` has a key's own place, but the first and the
    last key of a cycle have each other's.

    The simplex takes `inner / 2` times each degree row off a cut. That leaves little but the edges
    that cross its sets, and changes only the duals of the degree rows.
    """

    counts: Vector[np.int64]
    ends: Matrix[np.uint32]  # (E, 2)
    state: Matrix[np.float64]
    basis: Matrix[np.uint32]
    inverse: Matrix[np.float64]  # the rows after the keys', in the columns of the binding cuts
    coefficients: Matrix[np.int8]  # (cuts, E)
    inner: Matrix[np.int8]  # (cuts, n)
    entries: Matrix[np.uint32]  # their number + 1, then edge << 8 | twice the coefficient


class Cuts(NamedTuple):
    """Edge AB has half of this count in a cut, rounded down: its ends in the handle, and the
    teeth that hold both. An edge whose upper bound is part of the cut counts one more.

    A subtour constraint is a handle alone.
    """

    handle: Matrix[np.bool_]  # (cuts, n)
    teeth: Matrix[np.uint64]  # (cuts, n): bit t says that a city is in tooth t
    about: Matrix[np.int64]


@inlined
def times_counted(cuts: Cuts, c: Int, a: Int, b: Int) -> Int:
    """Twice the coefficient of AB in cut c, before rounding."""
    return np.int64(cuts.handle[c, a] + cuts.handle[c, b]) + bit_count(
        cuts.teeth[c, a] & cuts.teeth[c, b]
    )


def counts_of(cuts: Cuts, rows: int | slice, edges: Array) -> Array:
    """`times_counted` for whole arrays."""
    handle, teeth, (a, b) = cuts.handle[rows], cuts.teeth[rows], edges.T
    return np.bitwise_count(teeth[..., a] & teeth[..., b]) + handle[..., a] + handle[..., b]
