"""The search for a large drawing with one-way strokes, whose matrix would be slow to solve.

Take away the moves that begin or end in a small window of the plane. The plan falls into a few
dozen runs of strokes. Each run acts as one longer stroke, so the runs form a small drawing, which
is solved as a whole. A pass does that for windows that cover the plane, with new borders each time.
"""

from collections.abc import Callable, Iterator

import numpy as np

from .. import sparsify
from .._runtime import Array
from ..problem import Instance
from .drawing import Drawing

ENDS_PER_WINDOW = 120  # at most; larger windows gain little more, and take longer per stroke
LEAST_GAIN = 1e-3  # of the travel; two passes that together gain less end the search
MOST_PASSES = 30

Ordering = tuple[Array, Array]  # the order of the strokes, and which of those are flipped


def orderings_by_windows(
    drawing: Drawing, seed: int, threads: int | None, solve: Callable[[Drawing], Ordering]
) -> Iterator[Ordering]:
    """Yield a first plan, and then the best so far after each window.

    `solve` orders a small drawing, no worse than it is listed.
    """
    midpoints = Instance.from_coordinates(drawing.ends.mean(axis=1))
    order = sparsify(midpoints, "knn", seed=seed, threads=threads).tour
    assert order is not None
    flipped = np.zeros(len(order), bool)
    yield order, flipped

    random = np.random.default_rng(seed)
    points = drawing.ends.reshape(-1, 2)
    travels = [drawing.travel(drawing.drawn(order, flipped))]
    for _ in range(MOST_PASSES):
        for window in _windows(points, np.arange(len(points)), random):
            order, flipped = _rejoined(drawing, order, flipped, window, solve)
            yield order, flipped
        travels.append(drawing.travel(drawing.drawn(order, flipped)))
        if len(travels) > 2 and travels[-1] >= (1 - LEAST_GAIN) * travels[-3]:
            return


def _windows(points: Array, chosen: Array, random: np.random.Generator) -> Iterator[Array]:
    """Split the `chosen` points at a random place on their longer side, until few are left."""
    if len(chosen) <= ENDS_PER_WINDOW:
        yield chosen
        return
    axis = np.ptp(points[chosen], axis=0).argmax()
    along = chosen[np.argsort(points[chosen, axis], kind="stable")]
    border = int(len(along) * random.uniform(0.3, 0.7))
    yield from _windows(points, along[:border], random)
    yield from _windows(points, along[border:], random)


def _rejoined(
    drawing: Drawing,
    order: Array,
    flipped: Array,
    window: Array,
    solve: Callable[[Drawing], Ordering],
) -> Ordering:
    """Cut the plan at the `window`'s points, and join the runs anew.

    Point 2s is the first of stroke s, and point 2s + 1 its second.
    """
    count = len(order)
    place_of = np.empty(count, int)
    place_of[order] = np.arange(count)
    places = place_of[window // 2]
    pen_leaves = (window % 2 == 1) != flipped[places]
    borders = np.union1d(places + pen_leaves, (0, count))
    firsts = borders[:-1]
    lasts = borders[1:] - 1

    entries = drawing.drawn(order[firsts], flipped[firsts])[:, 0]
    exits = drawing.drawn(order[lasts], flipped[lasts])[:, 1]
    reversible = np.logical_and.reduceat(drawing.either_way[order], firsts)
    runs = Drawing(np.stack((entries, exits), axis=1), reversible, drawing.home, drawing.closed)

    pieces = []
    flips = []
    for run, backwards in zip(*solve(runs), strict=True):
        piece = np.arange(firsts[run], lasts[run] + 1)
        pieces.append(piece[::-1] if backwards else piece)
        flips.append(flipped[pieces[-1]] ^ backwards)
    new_order = order[np.concatenate(pieces)]
    return new_order, np.concatenate(flips) & drawing.can_flip[new_order]
