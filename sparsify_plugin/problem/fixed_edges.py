"""Fixed edges as kernels see them: a table of each city's partners."""

import numpy as np

from .._runtime import Array
from .distances import NO_FIXED, Space
from .edges import tour_edges


def fixed_table(n: int, edges: Array) -> Array:
    """See `Space.fixed`. No city has more than two of the `edges`."""
    if not len(edges):
        return NO_FIXED
    arcs = np.concatenate((edges, edges[:, ::-1]))
    a, b = arcs[np.argsort(arcs[:, 0], kind="stable")].T
    fixed = np.full((n, 2), -1, np.int32)
    is_second = np.append(False, a[1:] == a[:-1])  # of a city's two
    fixed[a, is_second.astype(int)] = b
    return fixed


def fixed_pairs(space: Space) -> Array:
    """The fixed edges, with u < v."""
    if not len(space.fixed):
        return NO_FIXED
    a, side = np.nonzero(space.fixed > np.arange(len(space.fixed))[:, None])
    return np.column_stack((a, space.fixed[a, side])).astype(np.int32)


def fixed_among(space: Space, edges: Array) -> Array:
    """Which of `edges` are fixed."""
    if not len(space.fixed):
        return np.zeros(len(edges), bool)
    return (space.fixed[edges[:, 0]] == edges[:, 1:]).any(axis=1)


def open_among(space: Space, edges: Array) -> Array:
    """Which of `edges` a search may add: they are not fixed, and both ends have room."""
    if not len(space.fixed):
        return np.ones(len(edges), bool)
    return (space.fixed[edges, 1] < 0).all(axis=1) & ~fixed_among(space, edges)


def keeps_fixed(space: Space, tour: Array) -> bool:
    """Whether a closed tour uses every fixed edge."""
    if not len(space.fixed):
        return True
    return bool(2 * fixed_among(space, tour_edges(tour)).sum() >= (space.fixed >= 0).sum())


def fixed_paths(fixed: Array) -> list[list[int]]:
    """The paths that the fixed edges form, each from one end; a cycle repeats its first city."""
    cities = np.flatnonzero(fixed[:, 0] >= 0)
    ends_first = cities[np.argsort(fixed[cities, 1] >= 0, kind="stable")].tolist()
    partners = dict(zip(ends_first, fixed[ends_first].tolist(), strict=True))  # of unvisited cities
    paths = []
    for first in ends_first:
        if first not in partners:
            continue
        path, before = [first], -1
        while path[-1] in partners:
            one, other = partners.pop(path[-1])
            following = other if one == before else one
            before = path[-1]
            if following >= 0:
                path.append(following)
        paths.append(path)
    return paths


def is_split(space: Space) -> bool:
    """Whether every city has a fixed edge, as with one-way roads. Tours then have few moves."""
    return bool(len(space.fixed) and space.fixed[:, 0].min() >= 0)
