"""The tuning values of the safe elimination, each with its reason.

Sizes are in nodes of the reduced problem. Work is counted in numbers that the kernels update, of
which one core manages about three billion a second.
"""

from dataclasses import dataclass

from ..cuts.effort import DominoEffort, Limits, LocalEffort


@dataclass
class EliminationParams:
    """None of these can make a proof wrong. They only change how soon it is found."""

    # Limits, which keep the memory within bounds.
    most_nodes: int = 5000  # the sets of the cuts and part of the inverse are dense tables
    most_open: int = 400  # subproblems, each of which holds an LP of up to some tens of megabytes
    most_cuts_per_node: float = 1.5
    spare_cuts: int = 150  # rows beyond one cut per city; few more are ever tight at once

    # The root.
    nearest: int = 6  # edges per city in the first LP; pricing adds the few others that it needs
    priced_every: int = 5  # rounds of cuts, since new edges get round many of the cuts before them
    tree_edges_per_node: float = 6  # with more survivors, cutting on fewer edges first is cheaper
    few_per_node: float = 10  # so few survivors are worth cutting, however wide the gap looks

    # A round of {0, 1/2}-cuts.
    local = LocalEffort(rough_within=0, tight=0.15, per_city=0.15, limits=Limits(0.04, 62, 1000))
    dominoes = DominoEffort(0.45, 0.04, 0.002, 0.03, 0.5, 0.15)
    dominoes_from = 250
    plain_rounds = 10
    near = 4
    rough_patience = 5
    rough_counted_gap = 0.5
    rough_least_gap = 0.1
    rough_stall = 0.05
    settling_restarts = 2
    root_stall = 0.005
    node_stall = 0.02
    root_patience = 3
    node_patience = 1
    trials = ((99, 30), (3, 100))
    new_candidates = 6
    first_candidates = 15
    known_candidates = 3
    full_effort_at = 500
    least_effort = 0.35
    rest_beyond = 0.2
    pool_per_node = 3
    pool_cuts = 0.15
    reach = 0.0
    pool_enough = 1
    idle = 0
    power = 2
    balance = 0

    # When to stop cutting, and branch.
    root_rounds: int = 100  # a stall usually comes much sooner
    node_rounds: int = 10  # below the root
    stall: float = 0.03  # a round that closes less than this share of the gap is the last
    counted_gap: float = 0.4  # a gap counts as at most so many mean edges
    # A branch costs more on a larger instance, so between these sizes `stall` falls with the square
    # of the size. Beyond them, yet more rounds cost more than they spare the tree.
    patient_from: int = 90
    most_patient_at: int = 500

    # Strong branching.

    # Tours from the LP. Depth-first search suffers from a poor best tour.
    kicks_per_node: float = 0.3  # the tree finds any further gain sooner than more kicks do
    tour_every: int = 10  # nodes of the tree

    # Tour merging.
    merged_tours: tuple[int, ...] = (1, 3, 8)  # per population, in turn; few are surer to finish
    merging_work: float = 5e8  # for each of those; most need a tenth of it

    work_per_call: int = 100_000  # Python's share of solving an LP, and of a round of cuts

    def most_edges(self, n: int) -> int:
        """That may survive the root."""
        return max(20_000, 40 * n)


ELIMINATION = EliminationParams()
