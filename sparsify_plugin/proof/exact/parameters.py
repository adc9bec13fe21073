"""The tuning values of the safe elimination, each with its reason.

Sizes are in nodes of the reduced problem. Work is counted in numbers that the kernels update, of
which one core manages about three billion a second.
"""

from dataclasses import dataclass


@dataclass
class EliminationParams:
    """None of these can make a proof wrong. They only change how soon it is found."""

    # Limits, which keep the memory within bounds.
    most_nodes: int = 1200  # the sets of the cuts and part of the inverse are dense tables
    most_edges: int = 20_000  # that may survive the root
    most_open: int = 400  # subproblems, each of which holds an LP of up to some tens of megabytes
    spare_cuts: int = 150  # rows beyond one cut per city; few more are ever tight at once

    # The root.
    nearest: int = 6  # edges per city in the first LP; pricing adds the few others that it needs
    priced_every: int = 5  # rounds of cuts, since new edges get round many of the cuts before them
    tree_edges_per_node: float = 6  # with more survivors, cutting on fewer edges first is cheaper
    few_per_node: float = 10  # so few survivors are worth cutting, however wide the gap looks

    # A round of {0, 1/2}-cuts.
    tight: float = 0.15  # subtour constraints with less slack than this may be teeth
    least_violation: float = 0.04  # weaker cuts cost more pivots than they gain
    cuts_per_node: float = 0.15  # further cuts in one round are mostly parallel to these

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
    strong_edges: int = 5  # trying more edges shrinks the tree too little
    strong_pivots: int = 20  # per side, which ranks the edges nearly as a full solve does

    # Tours from the LP. Depth-first search suffers from a poor best tour.
    kicks_per_node: float = 0.3  # the tree finds any further gain sooner than more kicks do
    tour_every: int = 10  # nodes of the tree

    # Tour merging.
    merged_tours: tuple[int, ...] = (1, 3, 8)  # per population, in turn; few are surer to finish
    merging_work: float = 5e8  # for each of those; most need a tenth of it

    work_per_call: int = 100_000  # Python's share of solving an LP, and of a round of cuts


ELIMINATION = EliminationParams()
