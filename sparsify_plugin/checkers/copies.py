"""Dropping the copies of cities, which leaves a task whose best tour is no longer.

Take the copies out of any tour. Each leg that remains went through copies only, so it is at least
as long as the shortest way through the cities that have copies.
"""

from typing import Any

import numpy as np

from .._runtime import Array
from .nodes import Task
from .reading import require, wholes

_LOWERED = 1 - 2.0**-48  # takes more off two terms than rounding and residuals can hide
_EXACT_BELOW = 2.0**52  # a float holds the sum of two such whole numbers
_PAIRS_AT_ONCE = 100_000  # which stay in the processor's cache


def without_copies(task: Task, listed: Any, is_whole: bool) -> Task:
    """The task on the cities that are their own entry in `listed`. They count in their order."""
    first_of = wholes(listed, 0, task.n)
    require(len(first_of) == task.n, "there must be an entry for each city")
    require(task.residuals is None, "the lengths have too many digits")
    is_kept = first_of == np.arange(task.n)
    kept, copies = np.flatnonzero(is_kept), np.flatnonzero(~is_kept)
    require(len(kept) > 3, "too few cities remain")
    bound_cities = {task.start, task.end, *(city for pair in task.fixed for city in pair)}
    for city, first in zip(copies.tolist(), first_of[copies].tolist(), strict=True):
        require(city not in bound_cities, f"city {city} has a fixed edge, or is an end")
        is_copy = is_kept[first] and _are_alike(task, city, first)
        require(is_copy, f"city {city} is no copy of city {first}")

    number = np.cumsum(is_kept) - 1
    ways = task.lengths(kept[:, None], kept)
    np.fill_diagonal(ways, np.inf)
    require(ways.min() >= 0, "a length is negative")
    fixed = [number[pair].tolist() for pair in task.fixed]
    both_ways = fixed if task.directed else fixed + [[b, a] for a, b in fixed]
    own_roads = [(a, b, ways[a, b]) for a, b in both_ways]
    residuals = _shorten(ways, np.unique(number[first_of[copies]]), is_whole)
    for a, b, length in own_roads:  # which every tour takes
        ways[a, b] = length
        residuals[a, b] = 0
    return task._replace(
        n=len(kept),
        lengths=lambda a, b: ways[a, b],
        residuals=residuals,
        fixed=fixed,
        start=None if task.start is None else int(number[task.start]),
        end=None if task.end is None else int(number[task.end]),
    )


def _are_alike(task: Task, a: int, b: int) -> bool:
    """Whether two cities have the same roads to and from all others, and none below 0 between."""
    both, others = np.array([a, b]), np.delete(np.arange(task.n), [a, b])
    leaving = task.lengths(both[:, None], others)
    arriving = task.lengths(others, both[:, None]) if task.directed else leaving
    between = task.lengths(both, both[::-1])
    return np.array_equal(*leaving) and np.array_equal(*arriving) and bool(between.min() >= 0)


def _shorten(ways: Array, through: Array, is_whole: bool) -> Array:
    """Floyd and Warshall's algorithm. Return what the floats in `ways` lack of each length.

    A float and its residual hold 106 bits. A sum that needs even more is rounded down.
    """

    def lowered(terms: Array) -> Array:
        return np.where(is_whole & (terms < _EXACT_BELOW), terms, terms * _LOWERED)

    residuals = np.zeros(ways.shape)
    rows = 1 + _PAIRS_AT_ONCE // len(ways)
    for v in through.tolist():
        there, onwards = lowered(ways[:, v, None]), lowered(ways[v])
        for top in range(0, len(ways), rows):
            may_gain = there[top : top + rows] + onwards < ways[top : top + rows]
            if may_gain.any():
                a, b = np.divmod(np.flatnonzero(may_gain), len(ways))
                _pass_through(v, top + a, b, ways, residuals)
    return residuals


def _pass_through(v: int, a: Array, b: Array, ways: Array, residuals: Array) -> None:
    """Take the ways from `a` over `v` to `b`, where they are shorter."""
    length, lost = _two_sum(ways[a, v], ways[v, b])
    rest = _sum_below(_sum_below(residuals[a, v], residuals[v, b]), lost)
    length, rest = _two_sum(length, rest)
    gains = (length < ways[a, b]) | ((length == ways[a, b]) & (rest < residuals[a, b]))
    ways[a[gains], b[gains]] = length[gains]
    residuals[a[gains], b[gains]] = rest[gains]


def _two_sum(x: Array, y: Array) -> tuple[Array, Array]:
    """The rounded sum, and exactly what it lacks (Knuth's TwoSum)."""
    total = x + y
    of_y = total - x
    return total, (x - (total - of_y)) + (y - of_y)


def _sum_below(x: Array, y: Array) -> Array:
    total, lost = _two_sum(x, y)
    return np.nextafter(total, -np.inf, out=total, where=lost < 0)
