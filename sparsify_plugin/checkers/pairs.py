"""Going through all pairs of places, a few rows of their table at a time.

A cut gives one coefficient to all pairs between two of its runs, and those form a rectangle of the
table. To add a value to a rectangle, we add it at two corners and subtract it at the other two.
Running sums down and across the table then fill in all rectangles at once.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._runtime import Array
from .cuts import CutDuals, coefficients, ranges
from .exact import Fractions
from .nodes import Nodes
from .reading import require

_ROWS = 50
_MARGIN = 2.0**-45  # of each term; over thirty times what our few operations on floats can be off


class Pairs(NamedTuple):
    """Edges from the places `a` to the higher places `b`, in ascending order."""

    a: Array
    b: Array
    charges: Array
    is_fixed: Array


def charge_tables(duals: CutDuals) -> Iterator[tuple[int, Array]]:
    """Pairs of a place `top` and a table. For a < b, its [a - top, b - top] is the charge of ab."""
    cuts = duals.cuts
    firsts, stops = cuts.start[duals.numbers], cuts.start[duals.numbers + 1]
    runs, counts = ranges(firsts, stops), stops - firsts
    first, stop, mark = cuts.first[runs], cuts.stop[runs], cuts.mark[runs]
    dual, end_of_cut = np.repeat(duals.duals, counts), np.repeat(np.cumsum(counts), counts)
    a, b, of_own_bound = duals.of_own_bounds()

    for top in range(0, cuts.nodes, _ROWS):
        width = cuts.nodes - top
        height = min(_ROWS, width)
        # Each run in these rows makes a rectangle with itself, and with each later run of its cut.
        here = np.flatnonzero((first < top + height) & (stop > top))
        down = np.repeat(here, end_of_cut[here] - here)
        across = ranges(here, end_of_cut[here])
        values = dual[down] * coefficients(mark[down], mark[across])
        upper = np.maximum(first[down] - top, 0) * (width + 1)
        lower = np.minimum(stop[down] - top, height) * (width + 1)
        left, right = np.maximum(first[across] - top, 0), stop[across] - top

        # A cut's rectangles do not overlap, so no sum on the way exceeds twice the largest charge.
        corners = np.zeros((height + 1) * (width + 1), np.int64)
        np.add.at(corners, upper + left, values)
        np.subtract.at(corners, upper + right, values)
        np.subtract.at(corners, lower + left, values)
        np.add.at(corners, lower + right, values)
        table = corners.reshape(height + 1, width + 1)[:-1, :-1].cumsum(axis=0).cumsum(axis=1)

        is_here = (top <= a) & (a < top + height)
        np.add.at(table, (a[is_here] - top, b[is_here] - top), of_own_bound[is_here])
        yield top, table


def near_pairs(
    nodes: Nodes, potentials: Fractions, duals: CutDuals, scale: Fraction
) -> Iterator[Pairs]:
    """The fixed edges, and all whose length plus charge / `scale` is below their two potentials.

    A few more may come with them, since each float errs on the side of keeping an edge.
    """
    ceilings = _above(potentials)
    require(scale > 2.0**-900, "the scale is out of range")
    per_charge = float(1 / scale) * (1 - _MARGIN) if scale < 2.0**1010 else 0.0
    fixed_a, fixed_b = nodes.fixed
    for top, charges in charge_tables(duals):
        b = np.arange(top, nodes.count)
        a = b[: len(charges), None]
        room = ceilings[a] + ceilings[b] - charges * per_charge
        is_near = (nodes.lengths(a, b) < room) & (a < b)

        is_fixed = np.zeros_like(is_near)
        is_here = (top <= fixed_a) & (fixed_a < top + len(charges))
        is_fixed[fixed_a[is_here] - top, fixed_b[is_here] - top] = True
        kept = np.flatnonzero(is_near | is_fixed)
        rows, columns = np.divmod(kept, len(b))
        yield Pairs(top + rows, top + columns, charges.take(kept), is_fixed.take(kept))


def _above(potentials: Fractions) -> Array:
    """Floats that exceed them by the margin; but 0 for 0, so that duplicates are not near."""
    nearest = potentials.floats()
    require(np.abs(nearest).max() < 1e300, "a potential is too large")
    above = np.nextafter(nearest + _MARGIN * np.abs(nearest), np.inf)
    return np.where(potentials.numerators == 0, 0.0, above)
