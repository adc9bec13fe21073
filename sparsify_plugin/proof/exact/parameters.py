"""The tuning values of the safe elimination, each with its reason.

Sizes are in nodes of the reduced problem. Work is counted in numbers that the kernels update, of
which one core manages about three billion a second.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ...search.sizes import LARGE, MEDIUM, SMALL


class Trials(NamedTuple):
    """How much strong branching to do."""

    first: int  # edges to try while none has pseudo-costs
    new: int  # edges without pseudo-costs, later on
    known: int  # edges with the best pseudo-costs
    pivots: int  # on each side
    finalists: int  # the best of those are tried again,
    final_pivots: int  # with so many


@dataclass
class EliminationParams:
    """None of these can make a proof wrong. They only change how soon it is found."""

    # Limits, which keep the memory within bounds.
    most_nodes: int = LARGE  # the costs of all pairs are a dense table
    most_quick_nodes: int = MEDIUM  # for an attempt whose root is left to the simplex
    most_edges: int = 20_000  # that may survive the root,
    most_edges_per_node: int = 40  # or so many, if that is more
    most_open: int = 400  # subproblems, each of which holds an LP of some megabytes
    most_inverse_entries: float = 5e7  # on one path of the tree; deeper down, only duals are kept
    most_cuts_per_node: float = 1.5  # at once; about half as many have duals
    spare_cuts: int = 150

    # The first-order root. Below this size, the simplex alone is quicker.
    first_order_from: int = 2 * SMALL
    dominoes_within: float = 4  # mean edges of gap; until then, cheaper cuts gain as much,
    most_plain_rounds: int = 10  # unless they have had so many rounds
    rough_patience: int = 5  # rounds, over which the gain is measured
    rough_stall: float = 0.05  # the share of the gap that they must close
    settling_restarts: int = 2  # after the last cuts, which spare the simplex many pivots

    # The simplex's root.
    nearest: int = 6  # edges per city in the first LP; pricing adds the few others that it needs
    priced_every: int = 5  # rounds of cuts, since new edges get round many of the cuts before them
    tree_edges_per_node: float = 6  # with more survivors, cutting on fewer edges first is cheaper
    few_per_node: float = 10  # so few survivors are worth cutting, however wide the gap looks

    # A round of cuts. Most small instances are proved before dominoes and the pool would pay. So
    # an instance counts as hard only if its root is first-order, or once its tree has grown.
    hard_from: int = 10  # nodes of the tree
    tight: float = 0.15  # subtour constraints with less slack than this may be teeth
    least_violation: float = 0.04  # weaker cuts cost more pivots than they gain
    cuts_per_node: float = 0.15  # of each kind; further ones are mostly parallel to these
    pooled_per_node: float = 3  # cuts; older ones belong to distant parts of the tree

    # When to stop cutting, and branch.
    root_rounds: int = 100  # a stall usually comes much sooner
    node_rounds: int = 10  # below the root
    stall: float = 0.03  # a round that closes less than this share of the gap is the last
    counted_gap: float = 0.4  # a gap counts as at most so many mean edges
    # A branch costs more on a larger instance, so from this size `stall` falls with its square.
    patient_from: int = 90
    least_root_stall: float = 0.005
    least_node_stall: float = 0.02
    root_patience: int = 3  # rounds, over which the gain is measured at the root of a hard instance

    # Strong branching. More of it shrinks the tree too little.
    easy_trials = Trials(first=5, new=3, known=2, pivots=20, finalists=0, final_pivots=0)
    hard_trials = Trials(first=15, new=6, known=3, pivots=30, finalists=3, final_pivots=100)

    # When Concorde's cuts are the better hope. Random points and maps end with half this gap.
    promising_gap: float = 1.8  # mean edges; beyond MEDIUM, it grows with the size
    most_flat_branches: int = 10

    # Tours from the LP. Depth-first search suffers from a poor best tour.
    kicks_per_node: float = 0.3  # the tree finds any further gain sooner than more kicks do
    tour_every: int = 10  # nodes of the tree

    # Tour merging.
    merged_tours: tuple[int, ...] = (1, 3, 8)  # per population, in turn; few are surer to finish
    merging_share: float = 0.03  # of the search's work, for each of those; gains come early
    merging_work: tuple[float, float] = (5e7, 5e8)  # at least, and at most

    work_per_call: int = 100_000  # Python's share of solving an LP, and of a round of cuts


ELIMINATION = EliminationParams()
