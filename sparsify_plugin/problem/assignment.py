"""Prices on the cities of a one-way matrix, under which the roads of short tours are cheap.

They are the duals of the assignment problem, smoothed by Sinkhorn's scaling (Cuturi, 2013). Any
prices change all tours alike, so they bear on speed and on candidates, and never on a proof.

SciPy could solve the assignment, but importing it takes longer than a whole small solve.
"""

from typing import NamedTuple

import numpy as np

from .._runtime import Array, Const, Matrix, Vector, Workers, kernel, spans
from .numbers import all_whole

DUAL_ROUNDS, SCALING_ROUNDS = 50, 300  # at most; prices need not converge to be of use
RIVALS = 4  # the roads of a city, beside its cheapest, that should keep some weight
REACH = 15  # in temperatures; a dearer road's weight is under a millionth
HALVINGS = 20  # of the argument of exp; they leave an error of about a ten-thousandth
READS_PER_PIECE = 50_000_000  # of lengths, at most, between two looks at the clock
NOBODY = -1


class Assignment(NamedTuple):
    """Some rows with a column each, and the duals that prove that no other choice costs less."""

    column_of: Vector[np.int64]
    row_of: Vector[np.int64]  # or NOBODY
    row_dual: Vector[np.float64]
    column_dual: Vector[np.float64]


class Prices(NamedTuple):
    """What the assignment problem says about a one-way matrix."""

    of_arrival: Array  # to take off the roads into each city; whole, if the lengths are
    paired: float  # the share of the cities that the best assignment puts in subtours of two


def arrival_prices(matrix: Array, workers: Workers) -> Prices:
    """The `matrix` has inf for no road, and is overwritten.

    Hurried `workers` make do with rougher prices, or with none.
    """
    m, is_whole = len(matrix), all_whole(matrix)
    prices = np.zeros(m)
    successors = _best_assignment(matrix, workers)
    if successors is None:
        return Prices(prices, 0.0)
    matrix -= matrix[np.arange(m), successors, None]
    _lower_prices(matrix, successors, prices)
    if m > 4 * RIVALS:
        prices += _smoothing(matrix - prices, workers)
    paired = np.count_nonzero(successors[successors] == np.arange(m)) / m
    return Prices(np.rint(prices) if is_whole else prices, paired)


def _best_assignment(matrix: Array, workers: Workers) -> Array | None:
    """Each row's own column, at the least total cost; None if there is none, or no time."""
    m = len(matrix)
    assignment = Assignment(np.empty(m, np.int64), np.full(m, NOBODY), np.zeros(m), np.zeros(m))
    for first, stop in spans(m, 1 + READS_PER_PIECE // (m * m)):
        if (first and workers.hurried) or not _assign(matrix, assignment, first, stop):
            return None
    return assignment.column_of


@kernel
def _assign(
    matrix: Const[Matrix[np.float64]], assignment: Assignment, first: int, stop: int
) -> bool:
    """Add the rows from `first` to `stop` to the assignment; return whether that is possible.

    Each row in turn is added along the shortest alternating path to a free column, which Dijkstra's
    algorithm finds in the reduced costs (Jonker and Volgenant, 1987). Each of its steps scans
    another column, so a row takes m steps at most.
    """
    m = len(matrix)
    column_of, row_of, row_dual, column_dual = assignment
    distance = np.empty(m)
    reached_from = np.empty(m, np.int64)
    columns = np.empty(m, np.int64)  # those that are not yet scanned come first
    for new_row in range(first, stop):
        for b in range(m):
            distance[b] = np.inf
            columns[b] = b
        unscanned = m
        a = new_row
        b = NOBODY
        radius = 0.0
        while a != NOBODY:
            nearest = NOBODY
            least = np.inf
            for k in range(unscanned):
                b = columns[k]
                through_a = radius + matrix[a, b] - row_dual[a] - column_dual[b]
                if through_a < distance[b]:
                    distance[b] = through_a
                    reached_from[b] = a
                if distance[b] < least or (distance[b] == least and row_of[b] == NOBODY):
                    least = distance[b]
                    nearest = k
            if least == np.inf:
                return False
            radius = least
            unscanned -= 1
            b = columns[nearest]
            columns[nearest] = columns[unscanned]
            columns[unscanned] = b
            a = row_of[b]

        # Move the duals, so that the path's reduced costs become 0 and none falls below that.
        row_dual[new_row] += radius
        for k in range(unscanned + 1, m):
            scanned = columns[k]
            row_dual[row_of[scanned]] += radius - distance[scanned]
            column_dual[scanned] -= radius - distance[scanned]

        # Walk back from the free column b, and give each row on the path its new column.
        while a != new_row:
            a = reached_from[b]
            given_up = column_of[a]
            column_of[a] = b
            row_of[b] = a
            b = given_up
    return True


@kernel
def _lower_prices(
    extra: Const[Matrix[np.float64]],
    successors: Const[Vector[np.int64]],
    prices: Vector[np.float64],
) -> None:
    """Lower the prices until no city has a better road than its assigned one (Bellman and Ford).

    `extra` is what each road costs more than the assigned one.
    """
    m = len(extra)
    assigned = np.empty(m)  # the price at the end of each city's assigned road
    before = np.full(m, np.inf)  # the same, a round earlier
    for _ in range(DUAL_ROUNDS):
        for a in range(m):
            assigned[a] = prices[successors[a]]
        for a in range(m):
            if assigned[a] != before[a]:  # or else its roads have had their say
                before[a] = assigned[a]
                for b in range(m):
                    prices[b] = min(prices[b], extra[a, b] + assigned[a])
        settled = True
        for a in range(m):
            if assigned[a] != prices[successors[a]]:
                settled = False
        if settled:
            return


def _smoothing(reduced: Array, workers: Workers) -> Array:
    """The change in prices that gives each city one arrival, when near ties share a departure.

    One best assignment has many duals, and extreme ones hide roads that tours need: above all
    where it pairs cities off, as on a nearly symmetric matrix.
    """
    m = len(reduced)
    reduced -= reduced.min(axis=1, keepdims=True)
    rivals = np.sort(np.partition(reduced, RIVALS, axis=1)[:, RIVALS])
    median = (rivals[(m - 1) // 2] + rivals[m // 2]) / 2
    temperature = median / 2
    if not 0 < temperature < np.inf:
        return np.zeros(m)
    tails, heads = np.nonzero(reduced < REACH * temperature)
    weights = _exp(-reduced[tails, heads] / temperature)
    scales = np.ones(m)
    start = np.searchsorted(tails, np.arange(m + 1))
    arrivals = heads.astype(np.uint32)
    for first, stop in spans(min(m, SCALING_ROUNDS), 1 + READS_PER_PIECE // (2 * len(heads))):
        if first and workers.hurried:
            break
        _balance(start, arrivals, weights, scales, stop - first)
    with np.errstate(all="ignore"):
        change = temperature * _log(scales)
    usable = np.isfinite(change).all() and scales.min() > 0
    return np.asarray(change if usable else np.zeros(m))


@kernel
def _balance(
    start: Const[Vector[np.int64]],
    heads: Const[Vector[np.uint32]],
    weights: Const[Vector[np.float64]],
    scales: Vector[np.float64],
    rounds: int,
) -> None:
    """Scale the arrivals, so that weights of 1 leave and reach each city (Sinkhorn, 1964).

    The roads of city a are `start[a]` to `start[a + 1]`. Unsigned indices are faster.
    """
    m = len(scales)
    arriving = np.empty(m)
    for _ in range(rounds):
        for b in range(m):
            arriving[b] = 0.0
        for a in range(m):
            roads = range(np.uint64(start[a]), np.uint64(start[a + 1]))
            leaving = 0.0
            for e in roads:
                leaving += weights[e] * scales[heads[e]]
            share = 1 / leaving
            for e in roads:
                arriving[heads[e]] += weights[e] * share
        for b in range(m):
            scales[b] = 1 / arriving[b]


# NumPy's exp and log differ in the last digit between processors, which could change the tour that
# a seed gives. Products and square roots do not differ.


def _exp(x: Array) -> Array:
    power = 1 + x / 2**HALVINGS
    for _ in range(HALVINGS):
        power *= power
    return power


def _log(x: Array) -> Array:
    for _ in range(HALVINGS):
        x = np.sqrt(x)
    return (x - 1) * 2.0**HALVINGS
