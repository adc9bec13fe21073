"""Finding cuts in windows of a few hundred cities, with all that is outside as one more city.

Windows follow the LP's graph, so they need no coordinates, and they differ from round to round.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Matrix, Vector, below, kernel, routine
from ..cuts import Subtours, find_subtours, find_zero_half_cuts
from ..cuts.store import SUBTOUR_MARK, Cuts, marked_cuts
from .parameters import BOUND
from .relaxation import Relaxation
from ..cuts.rows import Incidence
from .teeth import known_teeth, rank_of


@routine
def _sweep(
    around: Incidence,
    label: Vector[np.int64],
    cities: Vector[np.int32],
    source: int,
    new_label: int,
    queue: Vector[np.int32],
) -> None:
    """Relabel `cities`, which share a label, and put them in breadth-first order from `source`."""
    old_label, size, unseen = label[source], 1, 0
    queue[0], label[source] = source, new_label
    for done in range(len(cities)):
        if done == size:
            while label[cities[unseen]] != old_label:
                unseen += 1
            queue[size], label[cities[unseen]] = cities[unseen], new_label
            size += 1
        a = queue[done]
        for i in range(around.start[a], around.start[a + 1]):
            b = around.city[i]
            if label[b] == old_label:
                queue[size], label[b] = b, new_label
                size += 1
    for i in range(len(cities)):
        cities[i] = queue[i]


@kernel
def _bisect(
    around: Incidence, most: int, stream: Vector[np.int64], window: Vector[np.int64]
) -> None:
    """Split the cities again and again, into those nearer to a remote one and the others."""
    n = len(window)
    cities, queue, label = np.empty(n, np.int32), np.empty(n, np.int32), np.zeros(n, np.int64)
    for a in range(n):
        cities[a] = a
    stack = np.empty((128, 2), np.int64)
    stack[0, 0], stack[0, 1] = 0, n
    size, labels, windows = 1, 0, 0
    while size:
        size -= 1
        first, stop = stack[size, 0], stack[size, 1]
        part, count = cities[first:stop], stop - first
        if count <= most:
            for a in part:
                window[a] = windows
            windows += 1
            continue
        _sweep(around, label, part, part[below(stream, count)], labels + 1, queue)
        _sweep(around, label, part, part[count - 1], labels + 2, queue)
        middle = first + count * (35 + below(stream, 31)) // 100
        labels += 3
        for i in range(middle, stop):
            label[cities[i]] = labels
        stack[size, 0], stack[size, 1] = middle, stop
        stack[size + 1, 0], stack[size + 1, 1] = first, middle
        size += 2


class Window(NamedTuple):
    """Cities in ascending order, and the LP's cuts whose first city is among them."""

    cities: Array
    cuts: Array


def _grouped(labels: Array, count: int) -> list[Array]:
    borders = np.cumsum(np.bincount(labels, minlength=count))[:-1]
    return np.split(np.argsort(labels, kind="stable"), borders)


def draw_windows(around: Incidence, cuts: Cuts, stream: Array) -> list[Window]:
    """A partition of the cities."""
    window = np.empty(len(around.start) - 1, np.int64)
    _bisect(around, BOUND.window, stream, window)
    count, of_cuts = int(window.max()) + 1, window[cuts.runs[cuts.run_start[:-1], 0]]
    both = zip(_grouped(window, count), _grouped(of_cuts, count), strict=True)
    return [Window(cities.astype(np.int32), own) for cities, own in both]


@kernel
def _window_graph(
    around: Incidence,
    values: Const[Vector[np.float64]],
    cities: Const[Vector[np.int32]],
    ends: Matrix[np.uint32],
    edges: Vector[np.int64],
) -> int:
    """List the edges in use at `cities`, with their ends numbered within the window."""
    count, outside = 0, len(cities)
    for a in range(outside):
        for i in range(around.start[cities[a]], around.start[cities[a] + 1]):
            if values[around.edge[i]] == 0:
                continue
            b = rank_of(cities, around.city[i])
            if a < b:
                ends[count, 0], ends[count, 1] = a, b
                edges[count] = around.edge[i]
                count += 1
    return count


def _subtours(n: int, ends: Array, values: Array, outside: bool) -> Subtours:
    """Rough values violate many sets slightly, which would end the search. So they are raised."""
    factor = 1 + BOUND.rough_within
    tight = (1 + BOUND.tight) * factor - 1
    sets, slacks = find_subtours(n, ends, values * factor, tight, outside)
    return Subtours(sets, (1 + slacks) / factor - 1)


def window_cuts(lp: Relaxation, values: Array, window: Window) -> Cuts:
    """Violated subtour constraints and {0, 1/2}-cuts within `window`."""
    around, cities = lp.around, window.cities
    most = int((around.start[cities + 1] - around.start[cities]).sum())
    pairs, edges = np.empty((most, 2), np.uint32), np.empty(most, np.int64)
    count = _window_graph(around, values, cities, pairs, edges)
    pairs, edges = pairs[:count], edges[:count]
    own, outside = values[edges], len(cities) < len(around.start) - 1
    sets, slacks = _subtours(len(cities) + outside, pairs, own, outside)
    violated = sets[slacks < -BOUND.least_violation]
    known = known_teeth(lp.cuts, window.cuts, cities, pairs, own, sets.shape[1])
    sets, slacks = np.concatenate((sets, known.sets)), np.concatenate((slacks, known.slacks))
    teeth = Subtours(sets, np.where(slacks < BOUND.whole_within, 0.0, slacks))
    found = find_zero_half_cuts(
        pairs,
        own,
        teeth,
        BOUND.least_violation,
        len(cities),
        outside,
        BOUND.most_teeth,
        BOUND.cuts_per_edge,
    )
    marks = np.concatenate(
        (found.teeth << np.uint64(1) | found.handles, violated * np.uint64(SUBTOUR_MARK))
    )
    upper_start = np.append(found.upper_starts, np.full(len(violated), found.upper_starts[-1]))
    return marked_cuts(cities, marks, upper_start, lp.ends[edges[found.upper_edges]])
