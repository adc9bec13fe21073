"""One round of separation, over all windows and the large sets."""

from collections.abc import Callable

import numpy as np

from ..._runtime import Array, Workers
from ..cuts.local import find_local_cuts
from ..cuts.rows import Point, Rows
from ..cuts.store import Cuts, joined, selected
from .coarsening import coarse_subtours
from .large_subtours import component_subtours, interval_subtours
from .parameters import BOUND
from .relaxation import Relaxation

MoreCuts = Callable[[Point, Array, int, Workers], Cuts]  # from a point, a tour and a seed


def find_cuts(
    lp: Relaxation, values: Array, tour: Array, seed: int, more: MoreCuts | None, workers: Workers
) -> tuple[Cuts, Rows]:
    """Cuts that `values` violate and the LP lacks, with their rows. A caller may find `more`."""
    snapped = np.where(values > 1 - BOUND.whole_within, 1.0, values)
    snapped[snapped < BOUND.whole_within] = 0.0
    point = Point(lp.ends, snapped, lp.around)
    found = find_local_cuts(point, lp.cuts, BOUND.local, seed, workers)
    if more is not None:
        found.append(more(point, tour, seed, workers))
    if lp.n > 2 * BOUND.large_from:
        found.append(component_subtours(lp.n, lp.ends.compress(snapped > 0, axis=0)))
        used = values > 0
        ends = lp.ends.compress(used, axis=0)
        if seed & 1:  # either finds sets that the other misses, but both at once are too dear
            found.append(coarse_subtours(lp.n, ends, values[used]))
        else:
            found.append(interval_subtours(np.roll(tour, seed % lp.n), ends, values[used]))
    cuts = joined(found)
    new, rows = lp.new_among(cuts)
    return selected(cuts, new), rows
