"""The 1-tree bound of Held and Karp (1970), which holds on the complete graph.

Under any node penalties, a tour without its dearest edge is a spanning tree, and that edge costs
at least any city's second cheapest. The penalties come from a sparse graph, which affects only
how good the bound is; the tree is always the minimum over all pairs, found without a matrix.
That takes quadratic time, so this bound is for small instances only.
"""

import math

import numpy as np

from ..._runtime import Array, Const, Matrix, Vector, Workers, kernel
from ...problem import MATRIX, Instance, Space, distance, edge_lengths, fixed_pairs, is_fixed, union
from .kd_tree import places_in_tree_order
from .neighbours import neighbourhood
from .parameters import ASCENT
from .penalties import node_penalties

ROUNDING = 1e-13  # taken off, relative to the sum of all terms


@kernel
def _grow(
    space: Space,
    penalty: Const[Vector[np.float64]],
    bonus: float,
    tree: Matrix[np.uint32],
    costs: Matrix[np.float64],
) -> None:
    """Prim's algorithm. Rows of `tree` are (city, link); those after the present one still wait.

    `costs[city]` holds its link's cost, and its cheapest and second cheapest edge so far.
    """
    for done in range(len(tree) - 1):
        a, nearest = tree[done, 0], done + 1
        first, second = costs[a, 1], costs[a, 2]
        for i in range(done + 1, len(tree)):
            b = tree[i, 0]
            cost = distance(space, a, b) + penalty[a] + penalty[b]
            cost -= bonus if is_fixed(space, a, b) else 0.0
            if cost < second:
                first, second = min(first, cost), max(first, cost)
            if cost < costs[b, 2]:
                costs[b, 1], costs[b, 2] = min(costs[b, 1], cost), max(costs[b, 1], cost)
            if cost < costs[b, 0]:
                costs[b, 0], tree[i, 1] = cost, a
            if costs[b, 0] < costs[tree[nearest, 0], 0]:
                nearest = i
        costs[a, 1], costs[a, 2] = first, second
        for end in range(2):
            tree[done + 1, end], tree[nearest, end] = tree[nearest, end], tree[done + 1, end]


def _enough_for(space: Space, penalty: Array, fixed: Array) -> float:
    """A bonus that draws the fixed edges into the tree. Any value keeps the bound valid."""
    lowest = min(space.data.min(), 0) if space.kind == MATRIX else 0.0
    return float(edge_lengths(space, fixed).max() - lowest + 2 * np.ptp(penalty))


def tree_bound(space: Space, penalty: Array) -> tuple[float, Array]:
    """The bound under `penalty`, and the edges of its tree."""
    n = len(penalty)
    tree, costs = np.repeat(np.arange(n, dtype=np.uint32), 2).reshape(n, 2), np.full((n, 3), np.inf)
    fixed = fixed_pairs(space)  # every tour gains alike if these are cheaper
    bonus = _enough_for(space, penalty, fixed) if len(fixed) else 0.0
    _grow(space, penalty, bonus, tree, costs)
    terms = np.concatenate((costs[1:, 0], [costs[:, 2].max()], -2 * penalty, [len(fixed) * bonus]))
    return math.fsum(terms) - ROUNDING * float(np.abs(terms).sum()), tree[1:]


def held_karp_bound(instance: Instance, workers: Workers) -> float:
    """See `lower_bound`."""
    if instance.n <= 3:
        return instance.tour_length(np.arange(instance.n))
    space, places = places_in_tree_order(instance.space)
    penalty: Array = np.zeros(len(places.first))
    bound, best = -math.inf, penalty
    if len(penalty) >= 4:
        edges = neighbourhood(space, workers).edges
        for schedule in ASCENT.bound:
            penalty = node_penalties(space, edges, workers, schedule, penalty)
            workers.check()
            found, tree = tree_bound(space, penalty)
            bound, best = max((bound, best), (found, penalty), key=lambda pair: pair[0])
            edges = union(edges, tree)
    if len(best) < instance.n:
        bound = tree_bound(instance.space, best[places.place])[0]
    return math.ceil(bound) if instance.integral else bound
