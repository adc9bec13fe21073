"""The best tour of a dozen cities, by dynamic programming (Held and Karp, 1962).

It is exact for any floats: each is cut into as many 56-bit digits as the range needs.
"""

import math
from typing import Any

import numpy as np

from .._runtime import Array, Const, Cube, Int, Vector, inlined, kernel
from ..problem import Instance, broken_constraint, tour_edges

MOST_FOR_EXACT = 13  # cities; the work doubles with each
_DIGIT, _FIRST_DIGIT = 56, 40  # bits; the first digit leaves room for the charges below
_NOT_FIXED, _NO_ROAD = 1 << 46, 1 << 52


@inlined
def _is_shorter(cost: Array, rest: Int, lengths: Array, b: Int, a: Int, c: Int) -> bool:
    """Whether the path through `rest` reaches B sooner by way of A than by way of C."""
    difference = 0
    for digit in range(cost.shape[2]):
        difference = max(-64, min(difference, 64)) << _DIGIT
        difference += cost[rest, a, digit] + lengths[a, b, digit]
        difference -= cost[rest, c, digit] + lengths[c, b, digit]
    return difference < 0


@inlined
def _city_before(cost: Array, rest: Int, lengths: Array, b: Int) -> Int:
    best = -1
    for a in range(len(lengths) - 1):
        if rest >> a & 1 and (best < 0 or _is_shorter(cost, rest, lengths, b, a, best)):
            best = a
    return best


@kernel
def _cheapest_cycle(
    lengths: Const[Cube[np.int64]], cost: Cube[np.int64], tour: Vector[np.int64]
) -> None:
    """`cost[S, b]` becomes the cheapest path from the last city through the set S, ending at b."""
    last = len(lengths) - 1
    for cities in range(1, 1 << last):
        for b in range(last):
            if cities >> b & 1:
                rest = cities ^ (1 << b)
                a = _city_before(cost, rest, lengths, b) if rest else last
                for digit in range(cost.shape[2]):
                    cost[cities, b, digit] = cost[rest, a, digit] + lengths[a, b, digit]
    cities, tour[last] = (1 << last) - 1, last
    for place in range(last - 1, -1, -1):
        tour[place] = _city_before(cost, cities, lengths, tour[place + 1])
        cities ^= 1 << tour[place]


def _digits(terms: Array) -> Array:
    """The exact sum of these matrices, as (n, n, digits) integers."""
    exponent, digits = math.frexp(np.abs(terms).max())[1] - _FIRST_DIGIT, list[Array]()
    while terms.any() or not digits:
        digit = np.trunc(np.ldexp(terms, -exponent))
        terms, exponent = terms - np.ldexp(digit, exponent), exponent - _DIGIT
        digits.append(digit.astype(np.int64).sum(axis=0))
    return np.stack(digits, axis=2)


def exact_tour(task: Instance, edges: Array | None = None) -> Array | None:
    """A shortest tour or path that meets the constraints, among `edges` if given; or None."""
    n, m = task.n, task.n + (not task.closed)
    terms = np.zeros((1 + (task.residuals is not None), m, m))
    terms[0, :n, :n] = task.matrix()
    if task.residuals is not None:
        terms[1, :n, :n] = task.residuals

    def marked(pairs: Any) -> Array:
        mask = np.zeros((m, m), bool)
        mask[tuple(np.array(pairs, int).reshape(-1, 2).T)] = True
        return mask if task.directed else mask | mask.T

    absent = np.isinf(terms[0])
    if edges is not None:
        absent[:n, :n] |= ~marked(edges)[:n, :n]
    if not task.closed:  # city n is the hub
        absent[n, :n] = [task.start not in (None, city) for city in range(n)]
        absent[:n, n] = [task.end not in (None, city) for city in range(n)]
    terms[:, absent] = 0
    lengths, tour = _digits(terms), np.empty(m, np.int64)
    lengths[:, :, 0] += _NO_ROAD * absent
    if task.fixed_edges is not None:
        lengths[:, :, 0] += _NOT_FIXED * ~marked(task.fixed_edges)
    _cheapest_cycle(lengths, np.zeros((1 << (m - 1), m, lengths.shape[2]), np.int64), tour)
    usable = m == 1 or not absent[tuple(tour_edges(tour).T)].any()
    return tour[:n] if usable and broken_constraint(task, tour[:n]) is None else None
