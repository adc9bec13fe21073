"""Instances: checked input, the one distance function, and lists of edges."""

from .cities import checked_edges, checked_tour
from .distances import (
    HAVERSINE,
    MANHATTAN,
    MATRIX,
    MAXIMUM,
    MEAN_EARTH_RADIUS,
    NO_MATES,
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
from .instance import Instance
from .mates import fixed_among, fixed_pairs, fixed_paths, keeps_fixed, mate_table, open_among
from .matrices import matrix_space, require_square
from .networks import network_space
from .numbers import float_table
from .points import metric_name
from .posing import Demands, feasible_length, posed, require_demands_met, unmet_demand
from .revisits import MOST_REVISITED, whole_walk
from .road_tables import listed_roads
from .roads import all_roads, road_count

__all__ = [
    "HAVERSINE",
    "MANHATTAN",
    "MATRIX",
    "MAXIMUM",
    "MEAN_EARTH_RADIUS",
    "MOST_REVISITED",
    "NO_MATES",
    "ROADS",
    "SPHERICAL",
    "XRAY1",
    "XRAY2",
    "Adjacency",
    "Demands",
    "Instance",
    "Space",
    "adjacency",
    "all_roads",
    "ascending",
    "checked_edges",
    "checked_tour",
    "city_ranks",
    "distance",
    "distance_rows",
    "edge_keys",
    "edge_lengths",
    "feasible_length",
    "fixed_among",
    "fixed_pairs",
    "fixed_paths",
    "float_table",
    "is_enclosed",
    "is_fixed",
    "keeps_fixed",
    "keyed_edges",
    "listed_roads",
    "locate",
    "mate_table",
    "matrix_space",
    "metric_name",
    "network_space",
    "open_among",
    "posed",
    "require_demands_met",
    "require_square",
    "road_count",
    "tour_edges",
    "union",
    "unmet_demand",
    "whole_walk",
]
