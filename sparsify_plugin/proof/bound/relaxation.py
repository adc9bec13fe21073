"""The sparse LP: its edges and cuts, and their present values and duals."""

import numpy as np

from ..._runtime import Array, Workers
from ...problem import (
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
from ..cuts.rows import (
    Rows,
    cut_rows,
    degree_rows,
    largest_scales,
    reduced_costs,
    row_hashes,
    stacked,
)
from ..cuts.store import NO_CUTS, Cuts, cut_count, joined, selected
from .boxes import Boxes
from .large_subtours import moats
from .parameters import BOUND
from .pdhg import Scales, restart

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
        self.extent = self.unit * float(self.city_scales.sum())  # of the order of a tour's length
        self.cuts, self.idle = NO_CUTS, np.empty(0)
        self._first_duals = np.clip(shortest / self.unit / 2, -1e30, 1e30)
        self.duals = self._first_duals.copy()
        self.motion = np.zeros(self.n)  # the largest of each dual's recent moves
        self.drift = np.zeros(self.n)  # their sum, in which moves to and fro cancel

        self.ends: Array = np.empty((0, 2), np.int32)
        self.values: Array = np.empty(0)
        tour = tour_edges(np.arange(self.n))
        self.add_edges(np.concatenate((near, tour, boxes.place[fixed_pairs(space)])))
        on_tour = locate(self.ends, tour)
        self.values[on_tour[on_tour >= 0]] = 1.0
        costs = np.where(self.fixed, self.costs.min(initial=np.inf), self.costs)
        ordinary = self.ends[:, 0] >= space.hub
        cuts, widths = moats(self.n, self.ends[ordinary], costs[ordinary])
        self.renew_cuts(cuts, cut_rows(cuts, self.around))
        self.duals[self.n :] = widths
        self.motion[self.n :] = widths / 2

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
        self.around = adjacency(self.n, self.ends)
        self.edge_scales = self._scales_of_edges()
        self.rows = stacked(
            (degree_rows(self.around), None), (cut_rows(self.cuts, self.around), None)
        )

    def _scales_of_edges(self) -> Array:
        """That of their cities; but between clusters, the duals have much further to go."""
        a, b = self.ends.T
        local = (self.city_scales[a] + self.city_scales[b]) / 2
        excess = np.where(self.fixed, 0.0, self.costs - self._first_duals[a] - self._first_duals[b])
        return np.clip(BOUND.scale_per_length * excess, local, _WIDEST_RANGE)

    def new_among(self, cuts: Cuts) -> tuple[Array, Rows]:
        """Which of `cuts` have a row that no earlier one has, nor the LP; and those rows."""
        rows, known = cut_rows(cuts, self.around), len(self.rows.right)
        hashes = np.concatenate((row_hashes(self.rows, self.ends), row_hashes(rows, self.ends)))
        first = np.unique(hashes, return_index=True)[1]
        new = np.zeros(cut_count(cuts), bool)
        new[first[first >= known] - known] = True
        return new, stacked((rows, new))

    def renew_cuts(self, cuts: Cuts, rows: Rows) -> None:
        """Add `cuts`, and drop those that have had no dual for some rounds."""
        self.idle = np.where(self.duals[self.n :] > 0, 0, self.idle + 1)
        kept, zeros = self.idle < BOUND.idle_rounds, np.zeros(cut_count(cuts))
        kept_rows = np.concatenate((np.ones(self.n, bool), kept))
        self.cuts = joined([selected(self.cuts, kept), cuts])
        self.idle = np.concatenate((self.idle[kept], zeros))
        self.rows = stacked((self.rows, kept_rows), (rows, None))
        self.duals = np.concatenate((self.duals[kept_rows], zeros))
        self.motion = np.concatenate((self.motion[kept_rows], zeros))
        self.drift = np.concatenate((self.drift[kept_rows], zeros))

    def used_duals(self, duals: Array) -> tuple[Array, Cuts, Array]:
        """Some `duals` of this LP, as lengths: the cities', the cuts that have one, and theirs."""
        lengths = np.nan_to_num(duals * self.unit, nan=0.0, posinf=0.0, neginf=0.0)
        of_cities, of_cuts = lengths[: self.n], lengths[self.n :]
        used = of_cuts > 0
        return of_cities, selected(self.cuts, used), of_cuts[used]

    def improve(self, workers: Workers) -> None:
        """Take the steps of the first-order method from one restart to the next."""
        n, values = self.n, self.values
        reduced = reduced_costs(self.rows, self.duals, self.costs)
        # A dual that has come far may have far to go.
        row_scales = np.minimum(np.maximum(self.motion, np.abs(self.drift)), _WIDEST_RANGE)
        margin = BOUND.settled_beyond * largest_scales(self.rows, row_scales, self.edge_scales)
        settled = ((values == 0) & (reduced > margin)) | ((values == 1) & (reduced < -margin))
        row_scales[:n] = np.maximum(self.city_scales, row_scales[:n])
        scales = Scales(self.edge_scales, row_scales)
        moving, before = ~(settled | self.fixed), self.duals.copy()
        self.work += restart(self.rows, n, values, self.duals, reduced, moving, scales, workers)
        moves = self.duals - before
        self.drift = BOUND.drift_fading * (self.drift + moves)
        self.motion = np.maximum(np.abs(moves), BOUND.fading * self.motion)
