"""The neighbourhood graph: near cities, the next city in each direction, and theirs."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Matrix, Vector, Workers, inlined, kernel, spans
from ...problem import (
    MATRIX,
    NO_FIXED,
    ROADS,
    Adjacency,
    Space,
    adjacency,
    ascending,
    city_ranks,
    distance,
    edge_lengths,
    fixed_pairs,
    is_split,
    listed_roads,
    open_among,
    union,
)
from ...problem.distances import table_space
from ..one_way import head_offset
from ..sizes import LARGE, SMALL
from .parameters import NEIGHBOURHOOD
from .scan import nearest_and_directions, nearest_arcs, nearest_by_scan

REACH = 12  # neighbours of one city that lead to the second ring; a hub has far more


class Neighbourhood(NamedTuple):
    """Sorted edge lists. `core`, about 4n edges, is the part of `edges` that spans the instance."""

    core: Array
    edges: Array


def _scanned(space: Space) -> bool:
    """Whether all rows are read. For a few points, that is quicker than loading the geometry."""
    return space.is_matrix or len(space.data) <= SMALL


def nearest_neighbours(space: Space, k: int, workers: Workers) -> Array:
    """Each city's `k` nearest others (or all of them), nearest first."""
    k = min(k, len(space.data) - 1)
    if _scanned(space):
        return nearest_by_scan(space, k, workers)
    from .kd_tree import nearest_by_tree

    return nearest_by_tree(space, k, workers)


def listed_edges(lists: Array) -> Array:
    """The edges from each city to the cities in its row of `lists`."""
    owners = np.repeat(np.arange(len(lists), dtype=np.int32), lists.shape[1])
    return np.column_stack((owners, lists.ravel()))


def neighbourhood(space: Space, workers: Workers) -> Neighbourhood:
    """Build the graph for distinct points, or for any matrix or network."""
    if not (len(space.fixed) or space.hub or space.kind == ROADS):
        return _plain_neighbourhood(space, workers)
    if space.kind == ROADS:
        core, edges = (
            _shortest_roads(space, k)
            for k in (2 * NEIGHBOURHOOD.core_nearest, NEIGHBOURHOOD.second_ring)
        )
    elif heads := head_offset(space):
        nearest = nearest_arcs(space, heads, NEIGHBOURHOOD.nearest_if_split, workers)
        core, edges = (_usable(space, nearest[:, :k]) for k in (NEIGHBOURHOOD.directions, None))
    else:
        k = NEIGHBOURHOOD.nearest_if_split if is_split(space) else NEIGHBOURHOOD.nearest
        core, edges = _among_open_cities(space, lambda part: _plain_neighbourhood(part, workers, k))
    given = np.concatenate((fixed_pairs(space), _hub_edges(space, core)))
    return Neighbourhood(union(core, given), union(edges, given))


def _shortest_roads(space: Space, k: int) -> Array:
    """The roads of a network that are among the `k` shortest at either end."""
    edges, lengths = listed_roads(space.roads, np.arange(n := len(space.data)))
    usable = (edges[:, 0] < edges[:, 1]) & (edges[:, 1] < n - space.hub)
    edges = edges[usable]
    return edges[city_ranks(n, edges, ascending(lengths[usable])) < k]


def _usable(space: Space, lists: Array) -> Array:
    """The `listed_edges` that are roads, and that the fixed edges leave room for."""
    edges = listed_edges(lists)
    return edges[open_among(space, edges) & (edge_lengths(space, edges) < space.missing)]


def _among_open_cities(space: Space, build: Callable[[Space], Sequence[Array]]) -> list[Array]:
    """The edge lists that `build` makes for the cities with an edge to spare, the hub aside."""
    cities = np.arange(len(space.data) - space.hub)
    cities = cities[space.fixed[cities, 1] < 0] if len(space.fixed) else cities
    if len(cities) < 4:
        lists: Sequence[Array] = [np.column_stack(np.triu_indices(len(cities), 1))] * 2
    else:
        lists = build(_part_of(space, cities)._replace(fixed=NO_FIXED))
    return [cities[edges][edge_lengths(space, cities[edges]) < space.missing] for edges in lists]


def _part_of(space: Space, cities: Array) -> Space:
    """The space of these sorted cities. A matrix is not copied if they are its first ones."""
    if len(cities) == len(space.data):
        return space
    if space.kind == MATRIX and cities[-1] == len(cities) - 1:
        return table_space(space.data[: len(cities)])._replace(missing=space.missing)
    return space.take(cities)


def _hub_edges(space: Space, core: Array) -> Array:
    """A path may end anywhere; on a large instance, only remote cities are worth trying."""
    hub = len(space.data) - 1
    if not space.hub:
        return core[:0]
    ends = np.arange(hub)
    if hub > LARGE:
        degrees = np.bincount(core.ravel(), minlength=hub)
        reach = np.bincount(core.ravel(), np.repeat(edge_lengths(space, core), 2), hub)
        remoteness = np.where(degrees < 2, np.inf, reach / np.maximum(degrees, 1))
        ends = np.argsort(-remoteness, kind="stable")[: NEIGHBOURHOOD.likely_ends]
    edges = np.column_stack((ends, np.full(len(ends), hub)))
    return edges[open_among(space, edges)]


def _plain_neighbourhood(
    space: Space, workers: Workers, k: int = NEIGHBOURHOOD.nearest
) -> Neighbourhood:
    n = len(space.data)
    if _scanned(space):
        nearest, directions = nearest_and_directions(space, min(k, n - 1), workers)
        spanning = union(listed_edges(directions))
    else:
        from .delaunay import delaunay_edges

        nearest = nearest_neighbours(space, k, workers)
        spacing = np.linalg.norm(space.data - space.data[nearest[:, 0]], axis=1)
        spanning = delaunay_edges(space, spacing, workers)
    around = adjacency(n, spanning, ascending(edge_lengths(space, spanning)))
    rings = workers.map(partial(_second_ring, space, around), spans(n, max(3000, n // 64)))
    core = union(spanning, listed_edges(nearest[:, : NEIGHBOURHOOD.core_nearest]))
    further = listed_edges(nearest[:, NEIGHBOURHOOD.core_nearest :])
    return Neighbourhood(core, union(core, further, *rings))


def _second_ring(space: Space, around: Adjacency, span: tuple[int, int]) -> Array:
    """The edges from each of these cities to the nearest of its neighbours' neighbours."""
    first, stop = span
    edges = np.empty(((stop - first) * NEIGHBOURHOOD.second_ring, 2), np.int32)
    return edges[: _fill_second_ring(space, around, first, stop, edges)]


@kernel
def _fill_second_ring(
    space: Space, around: Adjacency, first: int, stop: int, edges: Matrix[np.int32]
) -> int:
    """Each city may take an equal share of `edges`. Return how many were written."""
    width = len(edges) // (stop - first)
    seen_from = np.full(len(around.start), -1, np.int32)
    ring = np.empty(REACH * REACH + 1, np.uint32)
    lengths = np.empty(len(ring))
    count = 0
    for a in range(first, stop):
        size = _list_second_ring(around, a, seen_from, ring)
        if size > width:
            _bring_nearest_to_front(space, a, ring[:size], lengths, width)
        for slot in range(min(size, width)):
            edges[count, 0] = a
            edges[count, 1] = ring[slot]
            count += 1
    return count


@inlined
def _list_second_ring(
    around: Adjacency, a: int, seen_from: Vector[np.int32], ring: Vector[np.uint32]
) -> int:
    """Write the cities that are two steps from A, each once, and return how many there are."""
    start, city, _ = around
    neighbours = city[start[a] : min(start[a + 1], start[a] + REACH)]
    seen_from[a] = a
    for b in neighbours:
        seen_from[b] = a
    size = 0
    for b in neighbours:
        for c in city[start[b] : min(start[b + 1], start[b] + REACH)]:
            ring[np.uint32(size)] = c  # the next one overwrites it, unless it is new
            size += seen_from[c] != a
            seen_from[c] = a
    return size


@inlined
def _bring_nearest_to_front(
    space: Space, a: int, ring: Vector[np.uint32], lengths: Vector[np.float64], width: int
) -> None:
    """Put the `width` cities of `ring` that are nearest to A first, by dropping the farthest."""
    for slot in range(len(ring)):
        lengths[slot] = distance(space, a, ring[slot])
    for last in range(len(ring) - 1, width - 1, -1):
        farthest = last
        for slot in range(last):
            if lengths[slot] > lengths[farthest]:
                farthest = slot
        ring[farthest] = ring[last]
        lengths[farthest] = lengths[last]


def nearest_only(space: Space, k: int, workers: Workers) -> Array:
    """Each point's `k` nearest: a graph that costs little at any size, but may fall apart."""
    if space.is_matrix and (heads := head_offset(space)):
        return union(_usable(space, nearest_arcs(space, heads, k, workers)))
    return _among_open_cities(
        space, lambda part: [union(listed_edges(nearest_neighbours(part, k, workers)))]
    )[0]
