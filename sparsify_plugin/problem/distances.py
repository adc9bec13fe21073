"""The one distance function behind every kernel, for points and matrices alike."""

import math
from typing import NamedTuple

import numpy as np

from .._runtime import Array, Const, Int, Matrix, Paired, Vector, inlined, kernel, routine

EUCLIDEAN, ROUNDED, MATRIX, CEILING, ATT, MANHATTAN, MAXIMUM, XRAY1, XRAY2 = range(9)
HAVERSINE, GEO, GEOM = SPHERICAL = (9, 10, 11)

MEAN_EARTH_RADIUS = 6_371_008.8  # metres (IUGG)
TSPLIB_EARTH_RADIUS = 6378.388  # kilometres


ROADS, FLOOR, TABLE, SPLIT = 12, 13, 14, 15
NO_FIXED, NO_ROADS = np.empty((0, 2), np.int32), np.empty((0, 2))
NO_TABLE = np.empty((0, 0), np.int32)

ELEMENTS = tuple(map(np.dtype, (np.float64, np.float32, np.int64, np.int32)))  # of a table
FLOAT64, FLOAT32, INT64, INT32 = range(4)
SHIFT, MISSING_FROM = 0, 1  # the columns of a SPLIT space's data


class Space(NamedTuple):
    """Cities as kernels see them.

    `data` is the (n, n) matrix, or (n, 3) points: unit vectors on the sphere, z = 0 in the plane,
    and a rough map for a network of roads.

    Two kinds read a large matrix in place, as `table`. A TABLE has just its lengths. A SPLIT has
    two nodes for each of its cities (see `nodes`). Its `data` holds what is taken off each node's
    roads, and the length from which the table means no road. In an `Instance`, neither kind has a
    negative length.
    """

    kind: int
    data: Const[Matrix[np.float64]]
    fixed: Const[Paired[Matrix[np.int32]]] = NO_FIXED  # partners in fixed edges, then -1
    roads: Const[Paired[Matrix[np.float64]]] = NO_ROADS  # see `road_table`
    missing: float = math.inf  # a length from here up stands for a road that does not exist
    hub: bool = False  # whether the last city is 0 away from all; as a point, it is at NaN
    table: Const[Matrix[np.int32]] = NO_TABLE  # its bytes, whatever their type
    element: int = FLOAT64  # that type

    @property
    def is_matrix(self) -> bool:
        """Whether lengths are looked up for any pair, and the cities have no map."""
        return self.kind in (MATRIX, TABLE, SPLIT)

    @property
    def cells(self) -> Array:
        """The matrix in which they are looked up, in its own type."""
        return self.data if self.kind == MATRIX else self.table.view(ELEMENTS[self.element])

    @property
    def listed_lengths(self) -> Array:
        """Those of a MATRIX, or of the ROADS."""
        return self.roads[len(self.data) :, 1] if self.kind == ROADS else self.data

    def take(self, cities: Array) -> "Space":
        """The space of `cities` alone, renumbered in that order. A hub among them comes last."""
        hub = self.hub and bool(cities[-1] == len(self.data) - 1)
        if self.kind == MATRIX:
            data = self.data[np.ix_(cities, cities)]
        elif self.is_matrix:
            data = np.empty((len(cities), len(cities)))
            for row, a in enumerate(cities.tolist()):
                data[row] = distance_rows(self, a, a + 1)[0, cities]
        else:
            data = self.data[cities]
        taken = Space(MATRIX if self.is_matrix else self.kind, data, missing=self.missing, hub=hub)
        if not (len(self.fixed) or len(self.roads)):
            return taken
        number = np.full(len(self.data) + 1, -1, np.int32)
        number[cities] = np.arange(len(cities))
        if len(self.fixed):
            taken = taken._replace(fixed=-np.sort(-number[self.fixed[cities]], axis=1))
        if len(self.roads):
            from .road_tables import listed_roads, road_table

            edges, lengths = listed_roads(self.roads, cities)
            inside = number[edges[:, 1]] >= 0
            table = road_table(len(cities), number[edges[inside]], lengths[inside])
            taken = taken._replace(roads=table)
        return taken


def table_space(matrix: Array) -> Space:
    """The TABLE of a contiguous matrix, or of its first rows. It is not copied."""
    unused = np.zeros((len(matrix), 3))
    return Space(TABLE, unused, table=matrix.view(np.int32), element=ELEMENTS.index(matrix.dtype))


@routine
def _cell(table: Const[Matrix[np.int32]], element: int, a: Int, b: Int) -> float:
    if element == INT32:
        return float(table[a, b])
    if element == INT64:
        return float(table[a].view(np.int64)[b])
    if element == FLOAT32:
        return float(np.float64(table[a].view(np.float32)[b]))
    return float(table[a].view(np.float64)[b])


@inlined
def _split_length(space: Space, a: Int, b: Int) -> float:
    m, data = len(space.table), space.data
    tail, head = min(np.int64(a), np.int64(b)), max(np.int64(a), np.int64(b))
    if head in (tail, tail + m):
        return 0.0
    if tail >= m or head < m:
        return space.missing
    length = _cell(space.table, space.element, tail, head - m)
    if length >= data[tail, MISSING_FROM]:
        return space.missing
    return float(length - data[tail, SHIFT] - data[head, SHIFT])


@routine
def _road_length(roads: Const[Matrix[np.float64]], a: Int, b: Int, otherwise: float) -> float:
    low, high = int(roads[a, 0]), int(roads[a, 1])
    while low < high:
        middle = (low + high) >> 1
        if roads[middle, 0] == b:
            return roads[middle, 1]
        low, high = (middle + 1, high) if roads[middle, 0] < b else (low, middle)
    return otherwise


@routine
def _other_distance(kind: int, dx: float, dy: float, dz: float) -> float:
    square = dx * dx + dy * dy + dz * dz
    if square != square:
        return 0.0
    if kind == CEILING:
        return np.ceil(math.sqrt(square))
    if kind == FLOOR:
        return np.floor(math.sqrt(square))
    if kind == ATT:
        return np.ceil(math.sqrt(square / 10.0))
    if kind == MANHATTAN:
        return np.floor(dx + dy + dz + 0.5)
    if kind == MAXIMUM:
        return np.floor(max(dx, dy, dz) + 0.5)
    if XRAY1 <= kind <= XRAY2:
        sx, sy, sz = (1.0, 1.0, 1.0) if kind == XRAY1 else (1.25, 1.5, 1.15)
        return np.floor(100.0 * max(min(dx, abs(dx - 360.0)) / sx, dy / sy, dz / sz) + 0.5)
    angle = 2.0 * math.asin(min(1.0, 0.5 * math.sqrt(square)))
    if kind == HAVERSINE:
        return MEAN_EARTH_RADIUS * angle
    return np.floor(TSPLIB_EARTH_RADIUS * (1.0 if kind == GEO else 1000.0) * angle + 1.0)


@inlined
def distance(space: Space, a: Int, b: Int) -> float:
    """The length of edge AB."""
    kind, data = space.kind, space.data
    if kind == MATRIX:
        return float(data[a, b])
    dx, dy, dz = data[a, 0] - data[b, 0], data[a, 1] - data[b, 1], data[a, 2] - data[b, 2]
    if kind <= ROUNDED:
        length = math.sqrt(dx * dx + dy * dy + dz * dz)
        length = length if length > 0.0 else 0.0  # one instruction, which also turns NaN into 0
        return np.floor(length + 0.5) if kind == ROUNDED else length
    if kind == ROADS:  # a gap that looks short on the map is likelier to be closed
        return _road_length(space.roads, a, b, space.missing + abs(dx) + abs(dy) + abs(dz))
    if kind == TABLE:
        return _cell(space.table, space.element, np.int64(a), np.int64(b))
    if kind == SPLIT:
        return _split_length(space, a, b)
    return _other_distance(kind, abs(dx), abs(dy), abs(dz))


@inlined
def is_fixed(space: Space, a: Int, b: Int) -> bool:
    """Whether every tour must use AB."""
    return len(space.fixed) > 0 and (space.fixed[a, 0] == b or space.fixed[a, 1] == b)


@inlined
def is_enclosed(space: Space, a: Int) -> bool:
    """Whether both of A's edges are fixed."""
    return len(space.fixed) > 0 and space.fixed[a, 1] >= 0


@kernel
def _measure(space: Space, edges: Const[Matrix[np.int32]], lengths: Vector[np.float64]) -> None:
    for e in range(len(edges)):
        lengths[e] = distance(space, edges[e, 0], edges[e, 1])


def edge_lengths(space: Space, edges: Array) -> Array:
    """The lengths of the (m, 2) `edges`."""
    lengths = np.empty(len(edges))
    _measure(space, np.ascontiguousarray(edges, np.int32), lengths)
    return lengths


@kernel
def _measure_legs(space: Space, tour: Const[Vector[np.int64]], lengths: Vector[np.float64]) -> None:
    for i in range(len(lengths)):
        lengths[i] = distance(space, tour[i], tour[i + 1 if i + 1 < len(tour) else 0])


def leg_lengths(space: Space, tour: Array, closed: bool) -> Array:
    """The lengths of `tour_edges`, without listing those."""
    lengths = np.empty(len(tour) - (not closed))
    _measure_legs(space, tour, lengths)
    return lengths


@kernel
def _measure_block(space: Space, top: int, left: int, block: Matrix[np.float64]) -> None:
    for row in range(len(block)):
        a = np.uint32(top + row)
        for column in range(block.shape[1]):
            b = np.uint32(left + column)
            block[row, column] = 0.0 if a == b else distance(space, a, b)


def distance_block(space: Space, rows: tuple[int, int], columns: tuple[int, int]) -> Array:
    """A part of the distance matrix, as a new array. Both are given as (start, stop)."""
    if space.kind in (MATRIX, TABLE):
        return space.cells[slice(*rows), slice(*columns)].astype(np.float64, order="C")
    block = np.empty((rows[1] - rows[0], columns[1] - columns[0]))
    _measure_block(space, rows[0], columns[0], block)
    return block


def distance_rows(space: Space, start: int, stop: int) -> Array:
    """Rows `start` to `stop` of the distance matrix, as a new array."""
    return distance_block(space, (start, stop), (0, len(space.data)))
