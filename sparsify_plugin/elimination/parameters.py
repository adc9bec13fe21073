"""The tuning values of the safe elimination, each with its reason."""

from dataclasses import dataclass


@dataclass
class EliminationParams:
    """Branch and cut. Work is counted in updated numbers, about three billion a second."""

    most_nodes: int = 1200  # of the reduced problem; its cuts and part of the inverse are dense
    most_edges: int = 20_000  # in the tree; more would make its rows of cuts too large
    spare_cuts: int = 150  # rows for cuts, beyond one per city; few more are ever tight at once
    nearest: int = 6  # edges per city in the first LP; pricing adds the few others it needs
    tree_edges_per_node: float = 6  # with more survivors, cutting on the core first is cheaper
    few_per_node: float = 10  # survivors; so few are worth cutting, however wide the gap looks
    root_rounds: int = 100  # of {0, 1/2}-cuts; stalling ends them much sooner
    priced_every: int = 5  # of those rounds; pricing costs far less than one
    node_rounds: int = 10  # below the root; fewer only make the tree larger
    stall: float = 0.03  # of the gap; a round that closes less ends the cutting
    counted_gap: float = 0.4
    patient_from: int = 90  # nodes; a branch costs more with their square, so `stall` falls so
    patient_up_to: int = 500  # nodes; beyond, yet more rounds cost more than they spare the tree
    cuts_per_node: float = 0.15  # in one round; more are mostly parallel to these
    tight: float = 0.15  # subtour rows with less slack than this feed the {0, 1/2}-cuts
    least_violation: float = 0.04  # weaker cuts cost more pivots than they gain
    strong_edges: int = 5  # tried by strong branching; more shrink the tree too little
    strong_pivots: int = 20  # per side, which ranks the edges nearly as a full solve does
    kicks_per_node: float = 0.3  # for a tour from the LP; the tree finds the rest sooner
    tour_every: int = 10  # nodes between such tours; depth-first search suffers from a poor one
    merged_tours: tuple[int, ...] = (1, 3, 8)  # per population, in turn; few are surer to finish
    merging_work: float = 5e8  # for each of those; most need a tenth of it
    most_open: int = 400  # subproblems; each holds an LP, of up to some tens of megabytes
    work_per_call: int = 100_000  # Python's share of solving an LP and looking for cuts


ELIMINATION = EliminationParams()
