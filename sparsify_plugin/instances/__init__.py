"""Instances: checked input, the one distance function, and lists of edges."""

from .distances import (
    HAVERSINE,
    MANHATTAN,
    MATRIX,
    MAXIMUM,
    MEAN_EARTH_RADIUS,
    SPHERICAL,
    XRAY1,
    XRAY2,
    Space,
    distance,
    distance_rows,
    edge_lengths,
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
from .instance import Instance, checked_edges, checked_tour
from .matrices import AsymmetricError, mark_missing_roads
from .numbers import float_table

__all__ = [
    "HAVERSINE",
    "MANHATTAN",
    "MATRIX",
    "MAXIMUM",
    "MEAN_EARTH_RADIUS",
    "SPHERICAL",
    "XRAY1",
    "XRAY2",
    "Adjacency",
    "AsymmetricError",
    "Instance",
    "Space",
    "adjacency",
    "ascending",
    "checked_edges",
    "checked_tour",
    "city_ranks",
    "distance",
    "distance_rows",
    "edge_keys",
    "edge_lengths",
    "float_table",
    "keyed_edges",
    "locate",
    "mark_missing_roads",
    "tour_edges",
    "union",
]
