"""Every kind of task as one closed, symmetric problem with fixed edges, and the way back.

The steps, in order; each is left out where it is not needed:

1. Copies of a city are merged (`copies`).
2. Huge lengths are narrowed, and tiny ones are multiplied by a power of two (`rescaling`).
3. An open path gets one more city, the hub, and a city of a one-way problem becomes two nodes
   (`nodes`).

`Reduction.bound_out` undoes them for a lower bound. It is the only place that takes their
rounding off, and that of the instance itself.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._runtime import Array, Workers
from .constraints import broken_constraint
from .distances import MATRIX, ROADS
from .fixed_edges import fixed_among, fixed_pairs, open_among
from .graphs.graph import Graph
from .graphs.scored_edges import ScoredEdges
from .instance import Instance
from .rounding import ONE_OPERATION, Number, Rounding, float_below, of_each_length

if TYPE_CHECKING:
    from .copies import Copies
    from .narrowing import Tier

# Of a reduced tour's size: two operations to narrow a length, four to shift it, four to add the
# shifts up, and a few with which a solver sums a tour and subtracts its gap.
_OPERATIONS = 16


class Rescaling(NamedTuple):
    """How the range of the lengths was changed."""

    tiers: tuple["Tier", ...] = ()  # see `narrowed`
    factor: float = 1.0  # a power of two, by which the narrowed lengths were multiplied


UNCHANGED = Rescaling()


@dataclass(frozen=True)
class Reduction:
    """`reduced` is closed and symmetric, and ranks tours as the original does."""

    original: Instance
    reduced: Instance
    copies: "Copies | None" = None
    rescaling: Rescaling = UNCHANGED
    shifts: Array | None = None  # what was then taken off the edges of each node
    shifted: float = 0.0  # the sum of the absolute values of all that went into the shifts
    paired: float = 0.0  # see `assignment.Prices`; it is high if the two directions are much alike

    @property
    def _task(self) -> Instance:
        """The original, after copies are merged."""
        return self.original if self.copies is None else self.copies.merged

    @property
    def _cities(self) -> int:
        """With the hub, if there is one."""
        return self._task.n + (not self._task.closed)

    @property
    def _arrival(self) -> int:
        """What to add to a city for the node at which its roads arrive."""
        return self._cities if self._task.directed else 0

    def tour_in(self, tour: Array) -> Array:
        """A tour of the original as one of the reduced instance."""
        if self.copies is not None:
            tour = self.copies.tour_in(tour)
        if not self._task.closed:
            tour = np.append(tour, self._task.n)
        if self._task.directed:
            tour = np.column_stack((tour + self._arrival, tour)).ravel()
        return tour

    def tour_out(self, tour: Array) -> Array:
        """The inverse of `tour_in`, for a tour that keeps the fixed edges and the roads."""
        tour = self._task_tour(tour)
        return tour if self.copies is None else self.copies.tour_out(tour)

    def _task_tour(self, tour: Array) -> Array:
        task = self._task
        if task.directed:
            arrives_first = tour[tour.argmin() - 1] == self._arrival
            tour = tour if arrives_first else tour[::-1]
            tour = tour[tour < self._arrival]
        if task.closed:
            return tour
        hub = int(tour.argmax())
        path = np.concatenate((tour[hub + 1 :], tour[:hub]))
        forwards = task.start in (None, path[0]) and task.end in (None, path[-1])
        return path if forwards else path[::-1]

    def lacks_copies(self, tour: Array | None) -> bool:
        """Whether this tour is longer than it was measured, so that merging copies did not pay."""
        if self.copies is None or tour is None:
            return False
        return self.copies.are_too_few_for(self._task_tour(tour))

    def measure(self, tour: Array, length: float) -> float:
        """The user's length of a reduced tour of this `length`; but see `lacks_copies`."""
        if self.reduced is self._task:
            return length
        return self._task.tour_length(self._task_tour(tour))

    @cached_property
    def rounding(self) -> Rounding:
        """What rescaling, shifting and summing in floats add to the rounding of the task."""
        space, lowest = self.reduced.space, 0.0
        if space.kind in (MATRIX, ROADS):
            lowest = space.listed_lengths.min(initial=0.0)
        relative = _OPERATIONS * ONE_OPERATION
        rounding = of_each_length(relative, self.reduced.n, lowest, self._task.integral)
        return rounding._replace(cancelled=rounding.cancelled + self.shifted)

    def bound_out(self, bound: float) -> float:
        """A lower bound on the reduced tours, as one on the user's. It allows for all rounding."""
        if math.isinf(bound):
            return bound
        total: Number = self.rounding.lowest(bound)
        offset = 0.0 if self.shifts is None else math.fsum(self.shifts.tolist())
        if self._task.integral:
            total = math.ceil(total) + int(offset)
        elif offset:
            total = math.nextafter(float_below(total) + offset, -math.inf)
        if self.rescaling != UNCHANGED:
            from fractions import Fraction

            from .narrowing import widened

            tiers, factor = self.rescaling
            total = widened(Fraction(total) / Fraction(factor), tiers)
        return self._task.bound_for_user(total)

    def cap_in(self, edges_per_node: float) -> float:
        """The cap on the reduced graph that leaves the original's with `edges_per_node`."""
        within_cities = self._arrival  # one fixed edge joins the two nodes of each
        return max(1.0, (edges_per_node * self._task.n + within_cities) / self.reduced.n)

    def graph_in(self, graph: Graph) -> Graph:
        """A graph of the original, with the fixed edges and every end that a path may have."""
        task, space = self.original, self.reduced.space
        if self.reduced is task:
            return graph
        from .nodes import hub_edges

        given = ScoredEdges(graph.edges, graph.scores)
        if self.copies is not None:
            given = self.copies.edges_in(given)
        roads = np.concatenate((given.edges, hub_edges(self._task))) + np.array([0, self._arrival])
        edges = np.concatenate((roads, fixed_pairs(space)))
        scores = np.full(len(edges), given.scores.min(initial=0))
        scores[: len(given.scores)] = given.scores
        usable = open_among(space, edges) | fixed_among(space, edges)
        usable[: len(given.edges)] = True
        tour = None
        fits = graph.closed or not task.closed
        if graph.tour is not None and fits and not broken_constraint(task, graph.tour):
            tour = self.tour_in(graph.tour)
        scored = ScoredEdges(edges, scores, tour, None, graph.cycles, graph.details)
        return Graph.from_draft(self.reduced, scored.rows(usable).tidied(), graph.method)

    def edges_out(self, edges: Array) -> tuple[Array, Array]:
        """The edges that join two of the user's cities, and which rows those were."""
        edges = edges - np.array([0, self._arrival], np.int32)
        own = ((edges >= 0) & (edges < self._task.n)).all(axis=1) & (edges[:, 0] != edges[:, 1])
        return edges[own] if self.copies is None else self.copies.first[edges[own]], own

    def graph_out(self, graph: Graph, best: Array | None = None) -> Graph:
        """A graph of the reduced instance, in the user's cities and lengths.

        Merged copies get only their edges in a tour: the `best` one, if the graph holds it. Any
        tour of the result is then one of `graph`, so a proof on that graph still covers it.
        """
        task = self.original
        if self.reduced is task:
            return graph
        edges, own = self.edges_out(graph.edges)
        tour = graph.tour
        if self.copies is not None and (tour is None or graph.holds(best)):
            tour = best
        penalties = None
        if graph.penalties is not None and not task.directed:
            nodes = slice(task.n) if self.copies is None else self.copies.place
            penalties = graph.penalties[nodes]
        tour = None if tour is None else self.tour_out(tour)
        scored = ScoredEdges(edges, graph.scores[own], tour, penalties, graph.cycles, graph.details)
        if self.copies is not None:
            scored = scored.tidied(task.directed, task.closed)
        return Graph.from_draft(task, scored, graph.method)


def reduce_task(
    task: Instance,
    narrow: bool = True,
    copies: "Copies | None" = None,
    workers: Workers | None = None,
) -> Reduction:
    """A plain symmetric instance is its own reduction, unless its lengths need rescaling.

    Without `narrow` they are never rescaled. `copies` come from `copies_in`. Once the `workers`
    are hurried, steps that only speed up the search are left out.
    """
    original = task
    if copies is not None:
        task = copies.merged
    space, rescaling = task.space, UNCHANGED
    if narrow and space.kind in (MATRIX, ROADS):
        from .rescaling import rescaled

        space, tiers, factor = rescaled(task)
        rescaling = Rescaling(tiers, factor)
    is_plain = task.closed and not task.directed and task.fixed_edges is None
    if is_plain and rescaling == UNCHANGED and task.residuals is None:
        return Reduction(original, task, copies)
    from .nodes import symmetric_nodes

    nodes = symmetric_nodes(task, space, workers or Workers(1))
    reduced = Instance(task.name, task.metric, nodes.space, nodes.points, None, nodes.space.missing)
    draft = Reduction(
        original, reduced, copies, rescaling, nodes.shifts, nodes.shifted, nodes.paired
    )
    rounding = draft.rounding.plus(_in_reduced_units(task.rounding, rescaling, nodes.shifted))
    return replace(draft, reduced=replace(reduced, rounding=rounding))


def _in_reduced_units(rounding: Rounding, rescaling: Rescaling, shifted: float) -> Rounding:
    """The task's own rounding, for the margin of a safe graph of the reduced instance."""
    tiers, factor = rescaling
    # A tour with a narrowed length is far longer than it looks, and so is its error.
    known_below = factor * tiers[-1].narrow_unit / 2 if tiers else math.inf
    return Rounding(
        rounding.relative,
        rounding.cancelled * factor + shifted,
        min(rounding.exact_below, known_below),
        min(rounding.known_below, known_below),
    )
