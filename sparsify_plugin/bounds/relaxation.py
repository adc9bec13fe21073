"""The sparse LP: its edges and cuts, and their present values and duals."""

import numpy as np

from .._runtime import Array, Workers
from ..problem import (
    Space,
    adjacency,
    edge_lengths,
    fixed_among,
    fixed_pairs,
    locate,
    open_among,
    tour_edges,
    union,
)
from .boxes import Boxes
from .cuts import Cuts, cut_count, joined, no_cuts, selected
from .large_subtours import moats
from .parameters import BOUND
from .pdhg import Scales, restart
from .rows import (
    Incidence,
    cut_rows,
    degree_rows,
    reduced_costs,
    row_hashes,
    selected_rows,
    stacked,
)

_WIDEST_RANGE = 1e15  # of costs and scales around 1, so that single precision holds their products


class Relaxation:
    """Cities have their numbers in `boxes`. Costs and duals are in multiples of `unit`.

    The rows and `duals` list the degree equations first, and then the cuts.
    """

    def __init__(self, space: Space, boxes: Boxes, nearest: Array) -> None:
        """Start from the tour of `boxes`, and each city's `nearest` others; -1 stands for none."""
        self.space, self.boxes, self.n = space, boxes, len(nearest)
        self.work = 0
        owners = np.broadcast_to(np.arange(self.n)[:, None], nearest.shape)
        near = np.column_stack((owners[nearest >= 0], nearest[nearest >= 0]))
        shortest, self.city_scales = self._local_lengths(near)
        self.unit = float(np.sort(self.city_scales)[self.n // 2])
        self.city_scales = np.clip(self.city_scales / self.unit, 1 / _WIDEST_RANGE, _WIDEST_RANGE)
        self.cuts, self.idle = no_cuts(), np.empty(0, np.int64)
        self.first_duals = np.clip(shortest / self.unit / 2, -1e30, 1e30)
        self.duals = self.first_duals.copy()

        self.ends: Array = np.empty((0, 2), np.int32)
        self.values: Array = np.empty(0)
        tour = tour_edges(np.arange(self.n))
        self.add_edges(np.concatenate((near, tour, boxes.place[fixed_pairs(space)])))
        on_tour = locate(self.ends, tour)
        self.values[on_tour[on_tour >= 0]] = 1.0
        costs = np.where(self.fixed, self.costs.min(initial=np.inf), self.costs)
        ordinary = self.ends[:, 0] >= space.hub
        self.add_cuts(*moats(self.n, self.ends[ordinary], costs[ordinary]))

    def _local_lengths(self, near: Array) -> tuple[Array, Array]:
        """Each city's shortest edge; and its scale, which is how much longer the next few are."""
        cities = self.boxes.city[near]
        free = ~fixed_among(self.space, cities)
        owners, others = near[free].T
        lengths = edge_lengths(self.space, cities[free])
        shortest, spread = np.full(self.n, np.inf), np.zeros(self.n)
        np.minimum.at(shortest, owners, lengths)
        shortest[np.isinf(shortest)] = 0.0
        along = edge_lengths(self.space, tour_edges(self.boxes.city))
        excess = np.abs(along - shortest)[along < self.space.missing].sum()
        # A huge length that only stands for "do not use" says nothing about the scale.
        np.maximum.at(spread, owners, np.minimum(lengths - shortest[owners], excess))
        counts = np.bincount(owners, minlength=self.n)
        scales = (spread + np.bincount(owners, spread[others], self.n)) / (counts + 1)
        if self.space.hub:
            scales[0] = scales.max()
        scales[scales == 0] = excess / self.n or 1.0  # among duplicates, only the tour shows one
        return shortest, scales

    def add_edges(self, edges: Array) -> None:
        """Add those of `edges` that are new, and that a tour can use."""
        space, before, values = self.space, self.ends, self.values
        ends = union(before, edges)
        cities = self.boxes.city[ends]
        lengths, fixed = edge_lengths(space, cities), fixed_among(space, cities)
        usable = fixed | (open_among(space, cities) & (lengths < space.missing))
        self.ends, self.lengths, self.fixed = ends[usable], lengths[usable], fixed[usable]
        self.costs = np.clip(self.lengths / self.unit, -1e30, 1e30)
        self.values = self.fixed.astype(float)
        self.values[locate(self.ends, before)] = values
        self.around = Incidence(*adjacency(self.n, self.ends))
        self.edge_scales = (
            self.city_scales[self.ends[:, 0]] + self.city_scales[self.ends[:, 1]]
        ) / 2
        self.rows = stacked(degree_rows(self.around), cut_rows(self.cuts, self.around))

    def add_cuts(self, cuts: Cuts, duals: Array | None = None) -> int:
        """Add those of `cuts` whose rows are new, and count them."""
        rows, known = cut_rows(cuts, self.around), len(self.duals)
        hashes = np.concatenate((row_hashes(self.rows, self.ends), row_hashes(rows, self.ends)))
        first = np.unique(hashes, return_index=True)[1]
        new = np.zeros(cut_count(cuts), bool)
        new[first[first >= known] - known] = True
        count = int(new.sum())
        self.cuts = joined([self.cuts, selected(cuts, new)])
        self.rows = stacked(self.rows, selected_rows(rows, new))
        self.duals = np.concatenate((self.duals, np.zeros(count) if duals is None else duals[new]))
        self.idle = np.concatenate((self.idle, np.zeros(count, np.int64)))
        return count

    def drop_idle_cuts(self) -> None:
        """Count a round for each cut without a dual, and drop those that have had too many."""
        self.idle = np.where(self.duals[self.n :] > 0, 0, self.idle + 1)
        kept = self.idle < BOUND.idle_rounds
        kept_rows = np.concatenate((np.ones(self.n, bool), kept))
        self.cuts, self.idle = selected(self.cuts, kept), self.idle[kept]
        self.rows, self.duals = selected_rows(self.rows, kept_rows), self.duals[kept_rows]

    def improve(self, workers: Workers) -> None:
        """Take the steps of the first-order method from one restart to the next."""
        n, values = self.n, self.values
        reduced = reduced_costs(self.rows, self.duals, self.costs)
        margin = BOUND.settled_beyond * self.edge_scales
        settled = ((values == 0) & (reduced > margin)) | ((values == 1) & (reduced < -margin))
        # A dual that has come far may have far to go.
        row_scales = np.minimum(self.duals / 2, _WIDEST_RANGE)
        moved = np.minimum(np.abs(self.duals[:n] - self.first_duals) / 2, _WIDEST_RANGE)
        row_scales[:n] = np.maximum(self.city_scales, moved)
        scales = Scales(BOUND.dual_step * self.edge_scales, BOUND.dual_step * row_scales)
        moving = ~(settled | self.fixed)
        self.work += restart(self.rows, n, values, self.duals, reduced, moving, scales, workers)
