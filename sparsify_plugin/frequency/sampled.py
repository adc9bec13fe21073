"""Mean frequencies from N random quadrilaterals per edge.

All edges AB of one city A share each draw of (C, D), so a draw reads two rows of the table in
order. For every B that completes it, the draw is still uniform among the quadrilaterals of AB.
Totals and weights are those of `exact`.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from .._runtime import (
    Array,
    Const,
    Int,
    Matrix,
    Vector,
    Workers,
    below,
    inlined,
    routine,
    spans,
    wide_kernel,
)
from ..problem import UNSCORED, Adjacency, adjacency
from .table import GONE, row_starts, table_edges

LENGTH_BITS = 29
DRAWS_PER_SAMPLE = 30  # an edge in very few quadrilaterals makes do with a smaller sample
CITY, LENGTH, EDGE, TOTAL, WEIGHT, SEEN = range(6)  # rows of the state of a city's open edges


class _Plan(NamedTuple):
    samples: int
    incomplete: bool
    seed: int


@inlined
def _wins(a: Int, b: Int, c: Int, d: Int, ab_cd: Int, ac_bd: Int) -> bool | np.bool_:
    """Whether AB + CD ranks before AC + BD. On a tie, the lower cities pair up."""
    return ab_cd < ac_bd + ((a < d) == (b < c))


@routine
def _add_complete(
    table: Const[Matrix[np.int32]],
    a: Int,
    c: Int,
    d: Int,
    state: Matrix[np.int32],
    count: int,
    most: int,
) -> None:
    from_c, from_d, ac, ad, cd = table[c], table[d], table[a, c], table[a, d], table[c, d]
    for i in range(count):
        b = np.uint32(state[CITY, i])
        bc, bd, ab_cd = from_c[b], from_d[b], state[LENGTH, i] + cd
        counts = ((bc | bd) >= 0) & (state[WEIGHT, i] < most)
        wins = _wins(a, b, c, d, ab_cd, ac + bd) + _wins(a, b, d, c, ab_cd, ad + bc)
        state[TOTAL, i] += counts * (1 + 2 * wins)
        state[WEIGHT, i] += counts


@routine
def _add_any(
    table: Const[Matrix[np.int32]],
    a: Int,
    c: Int,
    d: Int,
    state: Matrix[np.int32],
    count: int,
    most: int,
) -> None:
    from_c, from_d, ac, ad, cd = table[c], table[d], table[a, c], table[a, d], table[c, d]
    for i in range(count):
        b = np.uint32(state[CITY, i])
        if from_d[b] == GONE or b == c or state[SEEN, i] >= most:
            continue
        bc, ab_cd = from_c[b], state[LENGTH, i] + cd
        win = _wins(a, b, c, d, ab_cd, ac + from_d[b])
        chords = (ad != GONE) + (bc != GONE)
        if chords == 2:
            state[TOTAL, i] += 1 + 2 * win + 2 * _wins(a, b, d, c, ab_cd, ad + bc)
        else:
            state[TOTAL, i] += 6 + 2 * win * chords
        state[WEIGHT, i] += 1 if chords == 2 else 2
        state[SEEN, i] += 1


@routine
def _close(
    state: Matrix[np.int32], count: int, progress: int, enough: Int, scores: Vector[np.float32]
) -> int:
    """Score the edges whose row `progress` has reached `enough`; return how many stay open."""
    kept = 0
    for i in range(count):
        if state[progress, i] >= enough:
            weight = state[WEIGHT, i]
            scores[state[EDGE, i]] = state[TOTAL, i] / weight if weight else UNSCORED
        else:
            for row in range(len(state)):
                state[row, kept] = state[row, i]
            kept += 1
    return kept


@wide_kernel
def _score_rows(
    table: Const[Matrix[np.int32]],
    starts: Const[Vector[np.int64]],
    lists: Adjacency,
    plan: _Plan,
    scores: Vector[np.float32],
    span: tuple[int, int],
) -> None:
    n, samples = len(table), plan.samples
    state, stream = np.empty((6, n), np.int32), np.empty(2, np.int64)
    around, paths = np.empty(n, np.int64), np.empty(n, np.int64)
    progress = SEEN if plan.incomplete else WEIGHT
    for a in range(span[0], span[1]):
        stream[0], stream[1], own = plan.seed, a << 36, scores[starts[a] :]
        degree = count = reach = 0
        for b in range(n):
            if table[a, b] != GONE:
                reach += lists.start[b + 1] - lists.start[b]
                around[degree], paths[degree] = b, reach
                degree += 1
                if b > a:
                    state[CITY, count], state[LENGTH, count] = b, table[a, b]
                    state[EDGE, count] = count
                    state[TOTAL, count] = state[WEIGHT, count] = state[SEEN, count] = 0
                    count += 1
        for draw in range(DRAWS_PER_SAMPLE * samples):
            if count == 0:
                break
            if plan.incomplete:  # a uniform path A-C-D
                path, low, high = below(stream, reach), 0, degree - 1
                while low < high:
                    middle = (low + high) // 2
                    low, high = (low, middle) if paths[middle] > path else (middle + 1, high)
                c = around[low]
                d = np.int64(lists.city[lists.start[c + 1] - (paths[low] - path)])
                if d != a:
                    _add_any(table, a, c, d, state, count, samples)
            else:
                c, d = around[below(stream, degree)], around[below(stream, degree)]
                if table[c, d] != GONE:
                    _add_complete(table, a, c, d, state, count, samples)
            if draw >= samples and draw % 16 == 8:
                count = _close(state, count, progress, samples, own)
        _close(state, count, progress, np.int64(0), own)


def sampled_scores(
    table: Array,
    incomplete: bool,
    samples: int,
    seed: int,
    workers: Workers,
    label: str | None = None,
) -> Array:
    """The mean frequency of every edge of `table`, over `samples` of its quadrilaterals."""
    n, starts = len(table), row_starts(table)
    lists = adjacency(n, table_edges(table) if incomplete else np.empty((0, 2), np.int32))
    scores = np.empty(starts[-1], np.float32)
    task = partial(_score_rows, table, starts, lists, _Plan(samples, incomplete, seed), scores)
    workers.map(task, spans(n, max(1, min(32, 20_000_000 // (n * samples)))), label)
    return scores
