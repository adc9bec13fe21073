"""Mean frequencies from N random quadrilaterals per edge.

All edges AB of one city A share each draw of (C, D), so a draw reads two rows of the table in
order. For every B that completes it, the draw is still uniform among the quadrilaterals of AB.
Totals and weights are those of `exact`.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..._runtime import (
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
from ...problem import UNSCORED, Adjacency, adjacency
from .table import GONE, row_starts, table_edges

LENGTH_BITS = 29
DRAWS_PER_SAMPLE = 30  # an edge in very few quadrilaterals makes do with a smaller sample


class _Plan(NamedTuple):
    samples: int
    incomplete: bool
    seed: int


class _OpenEdges(NamedTuple):
    """The edges AB of the present city A that still need more quadrilaterals."""

    city: Vector[np.int32]  # B
    length: Vector[np.int32]
    number: Vector[np.int32]  # among A's edges to higher cities
    total: Vector[np.int32]
    weight: Vector[np.int32]
    seen: Vector[np.int32]  # quadrilaterals; counted only where incomplete ones weigh double


@inlined
def _wins(a: Int, b: Int, c: Int, d: Int, ab_cd: Int, ac_bd: Int) -> bool | np.bool_:
    """Whether AB + CD ranks before AC + BD. On a tie, the lower cities pair up."""
    return ab_cd < ac_bd + ((a < d) == (b < c))


@routine
def _add_complete(
    table: Const[Matrix[np.int32]], a: Int, c: Int, d: Int, edges: _OpenEdges, count: int, most: int
) -> None:
    """Score ABCD for each open AB, if all its edges exist. It is faster without branches."""
    from_c, from_d = table[c], table[d]
    ac, ad, cd = table[a, c], table[a, d], table[c, d]
    for i in range(count):
        b = np.uint32(edges.city[i])
        bc, bd = from_c[b], from_d[b]
        ab_cd = edges.length[i] + cd
        counts = ((bc | bd) >= 0) & (edges.weight[i] < most)
        wins = _wins(a, b, c, d, ab_cd, ac + bd) + _wins(a, b, d, c, ab_cd, ad + bc)
        edges.total[i] += counts * (1 + 2 * wins)
        edges.weight[i] += counts


@routine
def _add_any(
    table: Const[Matrix[np.int32]], a: Int, c: Int, d: Int, edges: _OpenEdges, count: int, most: int
) -> None:
    """Score the 4-cycle A-C-D-B for each open AB that closes it."""
    from_c, from_d = table[c], table[d]
    ac, ad, cd = table[a, c], table[a, d], table[c, d]
    for i in range(count):
        b = np.uint32(edges.city[i])
        if from_d[b] == GONE or b == c or edges.seen[i] >= most:
            continue
        bc = from_c[b]
        ab_cd = edges.length[i] + cd
        win = _wins(a, b, c, d, ab_cd, ac + from_d[b])
        chords = (ad != GONE) + (bc != GONE)
        if chords == 2:
            edges.total[i] += 1 + 2 * win + 2 * _wins(a, b, d, c, ab_cd, ad + bc)
            edges.weight[i] += 1
        else:
            edges.total[i] += 6 + 2 * win * chords
            edges.weight[i] += 2
        edges.seen[i] += 1


@routine
def _open_edges(table: Const[Matrix[np.int32]], a: int, edges: _OpenEdges) -> int:
    """List A's edges to higher cities, and return how many there are."""
    count = 0
    for b in range(a + 1, len(table)):
        if table[a, b] != GONE:
            edges.city[count] = b
            edges.length[count] = table[a, b]
            edges.number[count] = count
            edges.total[count] = edges.weight[count] = edges.seen[count] = 0
            count += 1
    return count


@routine
def _close(
    edges: _OpenEdges,
    count: int,
    progress: Vector[np.int32],
    enough: int,
    scores: Vector[np.float32],
) -> int:
    """Score the edges whose `progress` has reached `enough`; return how many stay open."""
    kept = 0
    for i in range(count):
        if progress[i] >= enough:
            weight = edges.weight[i]
            scores[edges.number[i]] = edges.total[i] / weight if weight else UNSCORED
        else:
            for field in edges:
                field[kept] = field[i]
            kept += 1
    return kept


@routine
def _list_neighbours(
    row: Const[Vector[np.int32]],
    lists: Adjacency,
    around: Vector[np.int64],
    paths: Vector[np.int64],
) -> int:
    """List a city's neighbours, with a running count of the two-edge paths through them."""
    degree = reach = 0
    for b in range(len(row)):
        if row[b] != GONE:
            reach += lists.start[b + 1] - lists.start[b]
            around[degree] = b
            paths[degree] = reach
            degree += 1
    return degree


@inlined
def _random_path(
    lists: Adjacency, around: Vector[np.int64], paths: Vector[np.int64], stream: Vector[np.int64]
) -> tuple[Int, Int]:
    """The cities C and D of a uniform path A-C-D. D may be A."""
    path = below(stream, paths[len(paths) - 1])
    low, high = 0, len(paths) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if paths[middle] > path else (middle + 1, high)
    c = around[low]
    return c, np.int64(lists.city[lists.start[c + 1] - (paths[low] - path)])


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
    rows = np.empty((6, n), np.int32)
    edges = _OpenEdges(rows[0], rows[1], rows[2], rows[3], rows[4], rows[5])
    progress = edges.seen if plan.incomplete else edges.weight
    stream = np.empty(2, np.int64)
    around = np.empty(n, np.int64)
    paths = np.empty(n, np.int64)
    for a in range(span[0], span[1]):
        stream[0] = plan.seed
        stream[1] = a << 36  # each city has its own part of the stream
        own_scores = scores[starts[a] :]
        degree = _list_neighbours(table[a], lists, around, paths)
        own_paths = paths[:degree]
        count = _open_edges(table, a, edges)
        for draw in range(DRAWS_PER_SAMPLE * samples):
            if count == 0:
                break
            if plan.incomplete:
                c, d = _random_path(lists, around, own_paths, stream)
                if d != a:
                    _add_any(table, a, c, d, edges, count, samples)
            else:
                c, d = around[below(stream, degree)], around[below(stream, degree)]
                if table[c, d] != GONE:
                    _add_complete(table, a, c, d, edges, count, samples)
            if draw >= samples and draw % 16 == 8:
                count = _close(edges, count, progress, samples, own_scores)
        _close(edges, count, progress, 0, own_scores)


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
