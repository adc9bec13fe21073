"""The checks between a public object and the kernels, which trust every index.

A graph or an instance can be changed after it was built: in place, by `dataclasses.replace`, or in
its file. So it is checked where it is used, and not where it is made.
"""

from typing import Any

import numpy as np

from ...errors import InputError
from ..cities import checked_edges, checked_labels, checked_tour
from ..constraints import require_room
from ..edges import edge_keys
from ..instance import Instance
from ..numbers import LARGEST_LENGTH


def require_sound_graph(graph: Any) -> None:
    """Raise `InputError` unless the arrays of a `Graph` fit its cities, and each other."""
    try:
        _require_sound_edges(graph.edges, graph.n, graph.directed)
        _require_numbers(graph.weights, len(graph.edges), "weight for each edge")
        _require_numbers(graph.scores, len(graph.edges), "score for each edge")
        if graph.penalties is not None:
            _require_numbers(graph.penalties, graph.n, "penalty for each city")
        if graph.tour is not None:
            _require_whole_tour(graph.tour, graph.n)
    except InputError as error:
        raise InputError(
            f"The graph is damaged. {error} To change a graph, use Graph.from_edges."
        ) from None


def require_sound_instance(instance: Instance) -> None:
    """Raise `InputError` unless the parts of an `Instance` that name cities fit those cities."""
    n = instance.n
    try:
        for city in (instance.start, instance.end):
            if city is not None and not (isinstance(city, int | np.integer) and 0 <= city < n):
                raise InputError(f"A path must end at cities from 0 to {n - 1}; got {city!r}.")
        if instance.fixed_edges is not None:
            _require_sound_edges(instance.fixed_edges, n, instance.directed)
        if instance.known_tour is not None:
            checked_tour(instance.known_tour, n)
        checked_labels(instance.labels, n)
        points = instance.coordinates
        if points is not None and not (len(points) == n and np.isfinite(points).all()):
            raise InputError(f"It needs finite coordinates for each of its {n} cities.")
    except InputError as error:
        raise InputError(
            f"The instance is damaged. {error} Load it again, and give solve its constraints."
        ) from None
    require_room(instance)


def _is_array(values: Any, kinds: str) -> bool:
    return isinstance(values, np.ndarray) and values.dtype.kind in kinds


def _require_sound_edges(edges: Any, n: int, directed: bool) -> None:
    if not _is_array(edges, "i") or edges.shape[1:] != (2,):
        raise InputError("Edges must be an (m, 2) array of integers.")
    checked_edges(edges, n)
    keys = edge_keys(edges, directed)
    is_edge = edges[:, 0] != edges[:, 1] if directed else edges[:, 0] < edges[:, 1]
    if not (is_edge.all() and (keys[:-1] < keys[1:]).all()):
        raise InputError("Edges must be sorted, without repeats, and with u < v unless directed.")


def _require_numbers(values: Any, count: int, what: str) -> None:
    fits = _is_array(values, "if") and values.shape == (count,)
    if not (fits and float(np.abs(values).max(initial=0)) < LARGEST_LENGTH):
        raise InputError(f"It needs an array with one finite {what}.")


def _require_whole_tour(tour: Any, n: int) -> None:
    if not _is_array(tour, "i") or len(checked_tour(tour, n)) != len(tour):
        raise InputError(f"Its tour must be an array that lists all {n} cities once.")
