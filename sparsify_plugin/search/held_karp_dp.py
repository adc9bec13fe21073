"""The best tour of a dozen cities, by dynamic programming (Held and Karp, 1962).

It is exact for any floats: each is cut into as many 56-bit digits as the range needs.
"""

import math
from typing import TypeAlias

import numpy as np

from .._runtime import Array, Const, Cube, Vector, inlined, kernel, lowest_bit
from ..problem import Instance, broken_constraint, tour_edges

_DIGIT, _FIRST_DIGIT = 56, 40  # bits; the first digit leaves room for the charges below
_NOT_FIXED, _NO_ROAD = 1 << 46, 1 << 52
_UNREACHED = 1 << 62

Digits: TypeAlias = Const[Cube[np.int64]]  # the lengths: from, to, and digit, the highest first


@inlined
def _is_shorter(cost: Cube[np.int64], rest: int, lengths: Digits, b: int, a: int, c: int) -> bool:
    """Whether the path through `rest` reaches B sooner by way of A than by way of C."""
    difference = 0
    for digit in range(cost.shape[2]):
        # Beyond 64 units of one digit, the later digits cannot change the sign.
        difference = max(-64, min(difference, 64)) << _DIGIT
        difference += cost[rest, a, digit] + lengths[a, b, digit]
        difference -= cost[rest, c, digit] + lengths[c, b, digit]
    return difference < 0


@inlined
def _city_before(cost: Cube[np.int64], rest: int, lengths: Digits, b: int) -> int:
    """The city of `rest` from which the cheapest path through that set goes on to B."""
    best = lowest_bit(np.uint64(rest))
    others = rest & (rest - 1)
    while others:
        a = lowest_bit(np.uint64(others))
        others &= others - 1
        if _is_shorter(cost, rest, lengths, b, a, best):
            best = a
    return best


@inlined
def _fill_costs(lengths: Digits, cost: Cube[np.int64]) -> None:
    """`cost[S, b]` becomes the cheapest path from the last city through the set S, ending at b."""
    last = len(lengths) - 1
    for cities in range(1, 1 << last):
        ends = cities
        while ends:
            b = lowest_bit(np.uint64(ends))
            ends &= ends - 1
            rest = cities ^ (1 << b)
            a = _city_before(cost, rest, lengths, b) if rest else last
            for digit in range(cost.shape[2]):
                cost[cities, b, digit] = cost[rest, a, digit] + lengths[a, b, digit]


@inlined
def _fill_costs_of_one_digit(lengths: Digits, cost: Cube[np.int64]) -> None:
    """The same for the usual whole numbers, where a plain minimum does, without any branch."""
    last = len(lengths) - 1
    for cities in range(1, 1 << last):
        ends = cities
        while ends:
            b = lowest_bit(np.uint64(ends))
            ends &= ends - 1
            rest = others = cities ^ (1 << b)
            cheapest = _UNREACHED if rest else lengths[last, b, 0]
            while others:
                a = lowest_bit(np.uint64(others))
                others &= others - 1
                cheapest = min(cheapest, cost[rest, a, 0] + lengths[a, b, 0])
            cost[cities, b, 0] = cheapest


@kernel
def _cheapest_cycle(lengths: Digits, cost: Cube[np.int64], tour: Vector[np.int64]) -> None:
    """Fill the zeroed table `cost`, and read the tour from it, backwards from the last city."""
    if cost.shape[2] == 1:
        _fill_costs_of_one_digit(lengths, cost)
    else:
        _fill_costs(lengths, cost)
    last = len(lengths) - 1
    cities = (1 << last) - 1
    tour[last] = last
    for place in range(last - 1, -1, -1):
        tour[place] = _city_before(cost, cities, lengths, tour[place + 1])
        cities ^= 1 << tour[place]


def _digits(terms: Array) -> Array:
    """The exact sum of these matrices, as (n, n, digits) integers."""
    exponent = math.frexp(np.abs(terms).max())[1] - _FIRST_DIGIT
    digits = []
    while True:
        digit = np.trunc(np.ldexp(terms, -exponent))
        digits.append(digit.sum(axis=0, dtype=np.int64)[:, :, None])
        terms = terms - np.ldexp(digit, exponent)
        exponent -= _DIGIT
        if not np.count_nonzero(terms):
            return np.concatenate(digits, axis=2)


def _marked(task: Instance, pairs: Array, size: int) -> Array:
    """A square mask of these edges."""
    mask = np.zeros((size, size), bool)
    mask[tuple(np.array(pairs, int).reshape(-1, 2).T)] = True
    return mask if task.directed else mask | mask.T


def exact_tour(task: Instance, edges: Array | None = None) -> Array | None:
    """A shortest tour or path that meets the constraints, among `edges` if given; or None."""
    n = task.n
    nodes = n if task.closed else n + 1  # a path is closed by a hub, which is node n
    terms = np.zeros((1 if task.residuals is None else 2, nodes, nodes))
    terms[0, :n, :n] = task.matrix()
    if task.residuals is not None:
        terms[1, :n, :n] = task.residuals

    absent = np.isinf(terms[0])
    if edges is not None:
        absent[:n, :n] |= ~_marked(task, edges, n)
    if not task.closed:
        absent[n, :n] = [task.start not in (None, city) for city in range(n)]
        absent[:n, n] = [task.end not in (None, city) for city in range(n)]
    lacks_roads = np.count_nonzero(absent) > 0
    if lacks_roads:
        terms[:, absent] = 0

    lengths = _digits(terms)
    if lacks_roads:
        lengths[absent, 0] += _NO_ROAD
    if task.fixed_edges is not None:
        lengths[~_marked(task, task.fixed_edges, nodes), 0] += _NOT_FIXED
    tour = np.empty(nodes, np.int64)
    _cheapest_cycle(lengths, np.zeros((1 << (nodes - 1), nodes, lengths.shape[2]), np.int64), tour)

    if lacks_roads and nodes > 1 and absent[tuple(tour_edges(tour).T)].any():
        return None
    return tour[:n] if broken_constraint(task, tour[:n]) is None else None
