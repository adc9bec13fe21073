"""Seeded instances of several kinds. All but `square` have whole-number lengths."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from sparsify_plugin import Instance
from sparsify_plugin._basics import one_of, require_memory, whole_number
from sparsify_plugin._runtime import Array

from .matrices import MATRIX_FAMILIES, Random
from .streets import streets

SIDE = 1_000_000


def _uniform(n: int, random: Random) -> Array:
    return random.integers(0, SIDE, (n, 2))


def _square(n: int, random: Random) -> Array:
    """In the unit square, as in the test sets of learned solvers."""
    return random.random((n, 2))


def _clustered(n: int, random: Random) -> Array:
    """Normal clusters of about a hundred cities."""
    centres = _uniform(max(3, n // 100), random)
    return np.rint(random.choice(centres, n) + random.normal(0, SIDE / n**0.5, (n, 2)))


def _mixed(n: int, random: Random) -> Array:
    """Half in clusters, and half spread evenly."""
    return np.concatenate((_clustered(n // 2, random), _uniform(n - n // 2, random)))


def _lattice(n: int, random: Random) -> Array:
    """A square grid with a fifth of its points left out, so full of ties."""
    side = int((1.25 * n) ** 0.5) + 1
    return 100 * np.column_stack(np.divmod(random.choice(side * side, n, replace=False), side))


def _duplicates(n: int, random: Random) -> Array:
    """About two cities per spot."""
    return random.choice(_uniform(max(1, n // 2), random), n)


def _road(n: int, random: Random, one_way: bool = False) -> Array:
    """Travel times over a planar network of roads with different speeds.

    With `one_way`, each direction has its own traffic, and one in eight is all but closed.
    """
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import shortest_path
    from scipy.spatial import Delaunay

    junctions = random.uniform(0, SIDE / 10, (2 * n + 3, 2))
    starts, neighbours = Delaunay(junctions).vertex_neighbor_vertices
    a, b = np.repeat(np.arange(len(junctions)), np.diff(starts)), neighbours
    a, b = a[a < b], b[a < b]
    times = np.linalg.norm(junctions[a] - junctions[b], axis=1) * random.choice([1, 2, 5], len(a))
    if one_way:
        a, b, times = np.append(a, b), np.append(b, a), np.tile(times, 2)
        times *= random.uniform(1, 1.3, len(a)) * random.choice([1, 50], len(a), p=[7 / 8, 1 / 8])
    network = csr_matrix((np.ceil(times), (a, b)), shape=(len(junctions),) * 2)
    return shortest_path(network, directed=one_way, indices=np.arange(n))[:, :n]


def _nonmetric(n: int, random: Random) -> Array:
    """Independent random lengths."""
    upper = np.triu(random.integers(1, SIDE, (n, n)), 1)
    return upper + upper.T


Family = Callable[[int, Random], Array]
_POINTS: dict[str, Family] = {
    "uniform": _uniform,
    "square": _square,
    "clustered": _clustered,
    "lattice": _lattice,
    "duplicates": _duplicates,
    "mixed": _mixed,
}
_MATRICES: dict[str, Family] = {
    "road": _road,
    "nonmetric": _nonmetric,
    "oneway": partial(_road, one_way=True),
    "streets": streets,
    **{family.__name__: family for family in MATRIX_FAMILIES},
}
FAMILIES = (*_POINTS, *_MATRICES)


def generate(family: str, n: int, seed: int = 0) -> Instance:
    """The instance that the commands call `family:n:seed`."""
    one_of("family", family, FAMILIES)
    whole_number("The number of cities", n, 1)
    require_memory(32 * n * (n if family in _MATRICES else 2), f"{family}:{n}", "Use fewer cities.")
    name = f"{family}:{n}" + (f":{seed}" if seed else "")
    random = np.random.default_rng([n, seed])
    if family in _MATRICES:
        return Instance.from_matrix(
            np.rint(_MATRICES[family](n, random)), name=name, no_road=math.inf, mirror=False
        )
    metric = "euclidean" if family == "square" else "EUC_2D"
    return Instance.from_coordinates(_POINTS[family](n, random), metric, name=name)
