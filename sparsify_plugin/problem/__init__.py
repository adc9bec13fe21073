"""The problem: `Instance` and `Graph`, distances, constraints, and the reduction of a task."""

from .cities import checked_lengths, checked_tour
from .constraints import (
    Constraints,
    broken_constraint,
    constrained,
    feasible_length,
    places_among,
    require_constraints_met,
    stops_of,
    taken_constraints,
    typed_constraints,
)
from .distances import (
    EUCLIDEAN,
    HAVERSINE,
    MANHATTAN,
    MATRIX,
    MAXIMUM,
    MEAN_EARTH_RADIUS,
    NO_FIXED,
    ROADS,
    SPHERICAL,
    XRAY1,
    XRAY2,
    Space,
    distance,
    distance_rows,
    edge_lengths,
    is_enclosed,
    is_fixed,
)
from .edges import (
    Adjacency,
    adjacency,
    ascending,
    city_ranks,
    edge_keys,
    keyed_edges,
    locate,
    tour_edges,
    union,
)
from .fixed_edges import (
    fixed_among,
    fixed_pairs,
    fixed_paths,
    fixed_table,
    is_split,
    keeps_fixed,
    open_among,
)
from .graphs.connectivity import require_enough_roads, require_possible_tour, revisit_remedy
from .graphs.cycle import UNSCORED, Cycle
from .graphs.graph import Graph
from .graphs.scored_edges import ScoredEdges, every_edge
from .instance import Instance
from .matrices import (
    SYMMETRIZERS,
    absent_roads,
    blank_triangle,
    differ_by_rounding,
    require_square,
    warn_of_negative_marks,
)
from .narrowing import narrowed, widened
from .networks import MOST_CITIES, both_ways
from .numbers import float_table
from .points import metric_name
from .reduction import Reduction, reduce_task
from .revisits import walk_between_stops, whole_walk
from .road_tables import listed_roads
from .roads import all_roads, road_count
from .vectors import VECTOR_METRICS
