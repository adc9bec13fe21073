"""Frequency cycles on a neighbourhood graph, ranked per city."""

import time
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Matrix, Workers, kernel, spans
from ...problem import (
    Adjacency,
    Cycle,
    Space,
    adjacency,
    ascending,
    city_ranks,
    distance,
    edge_lengths,
)


class Witnesses(NamedTuple):
    """AB is tested against the best `edges` edges CD at each of A's best `cities` neighbours C."""

    cities: int
    edges: int


THOROUGH, QUICK = Witnesses(16, 4), Witnesses(8, 3)


class LocalRanking(NamedTuple):
    """A score is the cycles an edge survived, plus its place in its last one as a fraction."""

    scores: Array
    cycles: list[Cycle]


@kernel
def _tally(
    space: Space,
    alive: Adjacency,
    witnesses: Witnesses,
    tally: Matrix[np.int16],
    span: tuple[int, int],
) -> None:
    """Count, for each slot AB, the comparisons won and the quadrilaterals seen.

    AB + CD < AC + BD is tested as AB - BD < AC - CD, whose right side serves every B.
    """
    start, city, _ = alive
    most = witnesses.cities * witnesses.edges
    ends, sides = np.empty((most, 2), np.uint32), np.empty((most, 2))
    for a in range(span[0], span[1]):
        count = 0
        for i in range(start[a], min(start[a + 1], start[a] + witnesses.cities)):
            c = city[i]
            for j in range(start[c], min(start[c + 1], start[c] + witnesses.edges)):
                d = city[j]
                cd = distance(space, c, d)
                ends[count, 0], ends[count, 1] = c, d
                sides[count, 0] = distance(space, a, c) - cd
                sides[count, 1] = distance(space, a, d) - cd
                count += d != a
        for slot in range(start[a], start[a + 1]):
            b = city[slot]
            ab, wins, seen = distance(space, a, b), 0, 0
            for k in range(count):
                c, d = ends[k, 0], ends[k, 1]
                if c != b and d != b:
                    wins += ab - distance(space, b, d) < sides[k, 0]
                    wins += ab - distance(space, b, c) < sides[k, 1]
                    seen += 1
            tally[slot, 0], tally[slot, 1] = wins, seen


def local_frequencies(space: Space, edges: Array, witnesses: Witnesses, workers: Workers) -> Array:
    """The mean frequency of each of `edges` (listed best first); 3 if it is in no quadrilateral."""
    n = len(space.data)
    alive = adjacency(n, edges)
    tally = np.empty((len(alive.city), 2), np.int16)
    workers.map(partial(_tally, space, alive, witnesses, tally), spans(n, 5000))
    wins, seen = (np.bincount(alive.edge, column, len(edges)) for column in tally.T)
    return np.where(seen > 0, 1 + 2 * wins / np.maximum(seen, 1), 3.0)


def local_cycles(
    space: Space, edges: Array, keep: int, witnesses: Witnesses, workers: Workers
) -> LocalRanking:
    """Drop a third of the edges per cycle, by their better rank at either end, down to `keep`."""
    n = len(space.data)
    live = ascending(edge_lengths(space, edges))  # this order breaks ties in favour of short edges
    scores = np.zeros(len(edges))
    cycles: list[Cycle] = []
    while True:
        started, current = time.perf_counter(), edges.take(live, axis=0)
        frequency = local_frequencies(space, current, witnesses, workers)
        ranks = city_ranks(n, current, ascending(-frequency))
        best_first = ascending(ranks + (5 - frequency) / 5)
        scores[live[best_first]] = len(cycles) + 1 - np.arange(1, len(live) + 1) / len(live)
        if len(live) <= keep:
            return LocalRanking(scores, cycles)
        kept = best_first[: max(keep, 2 * len(live) // 3)]
        below, cutoff = int((frequency < 3).sum()), float(frequency[kept].min())
        seconds = time.perf_counter() - started
        cycles.append(Cycle(len(cycles) + 1, len(live), below, cutoff, len(kept), seconds))
        live = live[kept]
        if len(live) <= keep or workers.hurried:
            scores[live] += 1
            return LocalRanking(scores, cycles)
