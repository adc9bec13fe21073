"""Finding large subtours by joining groups of cities in pairs, level by level.

If the edges between two groups carry half of all that leaves one of them, joining them loses no
violated set (Padberg and Rinaldi, 1990). Each level joins the pairs that meet that rule best, so a
set that is clearly violated usually turns up as a group. Unlike an interval, it owes nothing to a
tour, which matters between clusters, where a quick tour is at its worst.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Matrix, Vector, kernel
from ...problem import ascending, edge_keys, keyed_edges
from ..cuts.store import Cuts, subtours_along
from .parameters import BOUND

_NO_CITY = -1


class _Groups(NamedTuple):
    """Each group is a linked list of cities, and is named after its first."""

    joined_to: Vector[np.int32]  # the group itself, until it joins another
    following: Vector[np.int32]
    last: Vector[np.int32]
    size: Vector[np.int64]
    leaving: Vector[np.float64]
    level: Vector[np.int64]  # at which it last changed


@kernel
def _join_pairs(
    groups: _Groups,
    pairs: Const[Matrix[np.int32]],
    between: Const[Vector[np.float64]],
    level: int,
    below: float,
    violated: Matrix[np.int64],
) -> int:
    """Join each pair in turn, unless one has changed at this level. List the violated results."""
    count = 0
    for i in range(len(pairs)):
        s, t = pairs[i, 0], pairs[i, 1]
        if groups.level[s] == level or groups.level[t] == level:
            continue
        groups.level[s] = groups.level[t] = level
        groups.joined_to[t] = s
        groups.following[groups.last[s]] = t
        groups.last[s] = groups.last[t]
        groups.size[s] += groups.size[t]
        before = min(groups.leaving[s], groups.leaving[t])
        groups.leaving[s] += groups.leaving[t] - 2 * between[i]
        if groups.leaving[s] < min(below, before - 0.05):  # or else it adds little to its part
            violated[count, 0], violated[count, 1] = s, groups.size[s]
            count += 1
    return count


@kernel
def _line_up(groups: _Groups, order: Vector[np.int64], place: Vector[np.int64]) -> None:
    """Order the cities so that every group there has been is an interval."""
    done = 0
    for group in range(len(order)):
        a = group if groups.joined_to[group] == group else _NO_CITY
        while a != _NO_CITY:
            order[done], place[a] = a, done
            done += 1
            a = groups.following[a]


def _added_up(pairs: Array, between: Array) -> tuple[Array, Array]:
    """One edge for each two different groups."""
    apart = pairs[:, 0] != pairs[:, 1]
    keys, index = np.unique(edge_keys(pairs)[apart], return_inverse=True)
    return keyed_edges(keys), np.bincount(index, between[apart], len(keys))


def coarse_subtours(n: int, ends: Array, values: Array) -> Cuts:
    """Cuts around the large groups that too little leaves."""
    cities = np.arange(n, dtype=np.int32)
    leaving = np.bincount(ends.ravel(), np.repeat(values, 2), n).astype(float)
    groups = _Groups(
        joined_to=cities,
        following=np.full(n, _NO_CITY, np.int32),
        last=cities.copy(),
        size=np.ones(n, np.int64),
        leaving=leaving,
        level=np.zeros(n, np.int64),
    )
    pairs, between = ends, values
    violated, count, level = np.empty((n, 2), np.int64), 0, 0
    while len(pairs) and level < BOUND.most_levels:
        level += 1
        loss = np.minimum(leaving[pairs[:, 0]], leaving[pairs[:, 1]]) - 2 * between
        best = ascending(loss)[: 1 + int(BOUND.joined_share * len(pairs))]
        count += _join_pairs(
            groups, pairs[best], between[best], level, BOUND.large_below, violated[count:]
        )
        pairs, between = _added_up(groups.joined_to[pairs], between)
    order, place = np.empty(n, np.int64), np.empty(n, np.int64)
    _line_up(groups, order, place)
    first, size = place[violated[:count, 0]], violated[:count, 1]
    is_large = np.minimum(size, n - size) > BOUND.large_from
    return subtours_along(order, np.column_stack((first, first + size))[is_large])
