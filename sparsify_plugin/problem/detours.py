"""Merging the copies of a city where the triangle inequality fails.

Rounded lengths and real driving times break that inequality: a spare copy of v can make the way
from a to b shorter than the direct road. The merged task therefore gets the shortest ways through
places that have copies. No tour of the original is shorter than the best tour of the merged task,
and that tour is one of the original if each place has a spare copy for every way through it. In the
rare case that one has too few, `copies_passed` says so.
"""

from dataclasses import replace

import numpy as np

from .._runtime import Array, Const, Matrix, Vector, Workers, kernel, spans
from .edges import tour_edges
from .instance import Instance
from .matrices import matrix_space
from .rounding import of_each_length

WORK, PROVING_WORK = 50_000_000, 2_000_000_000  # triangles checked: for a good tour, and a proof
WORTH_A_MATRIX = 0.05  # the share of copies from which points give up their map for shorter ways
LEAST_GAIN = 2.0**-48  # of its length; a way that gains less owes that to floating point
DIRECT = -1


def with_detours(
    task: Instance, place: Array, proving: bool, workers: Workers
) -> tuple[Instance, Array | None] | None:
    """The merged `task` with the shortest ways; None if they are not safe, or take too long.

    If any is no direct road, the second result has a place on each way, or DIRECT.
    """
    m = task.n
    with_copies = np.flatnonzero(np.bincount(place) > 1)
    if len(with_copies) * m * m > (PROVING_WORK if proving else WORK):
        return None
    direct = task.matrix()
    if direct.min() < 0:
        return None
    ways, via = direct.copy(), np.full((m, m), DIRECT, np.int32)
    for first, stop in spans(len(with_copies), WORK // (m * m)):
        if first and workers.hurried:
            return None
        _shorten(ways, via, with_copies[first:stop])
    _keep_fixed_roads(task, direct, ways, via)

    # Each round of `_shorten` may pass over one tiny gain; among short whole numbers there is none.
    rounding = of_each_length(2 * (len(with_copies) + 1) * LEAST_GAIN, m, 0.0)
    if task.integral:
        rounding = rounding._replace(exact_below=0.25 / LEAST_GAIN)
    task = replace(task, rounding=task.rounding.plus(rounding))
    shorter = via != DIRECT
    if not shorter.any():
        return task, None
    if np.isinf(direct[shorter]).any():  # without its spare copy, such a way is no tour at all
        return None
    if task.coordinates is not None and m > (1 - WORTH_A_MATRIX) * len(place):
        return None
    space = matrix_space(ways)
    task = replace(
        task, metric="EXPLICIT", space=space, coordinates=None, missing_length=space.missing
    )
    return task, via


def _keep_fixed_roads(task: Instance, direct: Array, ways: Array, via: Array) -> None:
    """A tour takes a fixed edge by its own road."""
    if task.fixed_edges is None:
        return
    a, b = task.fixed_edges.T
    for pairs in [(a, b)] if task.directed else [(a, b), (b, a)]:
        ways[pairs] = direct[pairs]
        via[pairs] = DIRECT


@kernel
def _shorten(
    ways: Matrix[np.float64], via: Matrix[np.int32], through: Const[Vector[np.int64]]
) -> None:
    """Floyd and Warshall's shortest ways, which may pass the places `through` only."""
    for v in through:
        for a in range(len(ways)):
            to_v = ways[a, v]
            for b in range(len(ways)):
                length = to_v + ways[v, b]
                if length < ways[a, b] * (1 - LEAST_GAIN):
                    ways[a, b] = length
                    via[a, b] = v


def copies_passed(
    tour: Array, closed: bool, via: Array, place: Array
) -> tuple[dict[int, float], bool]:
    """Where along a tour of places spare copies are passed; and whether more would be needed."""
    positions: dict[int, float] = {}
    too_few = False
    legs = tour_edges(tour, closed)
    for leg in np.flatnonzero(via[legs[:, 0], legs[:, 1]] != DIRECT).tolist():
        way = _places_between(via, *legs[leg])
        extended = dict(positions)
        for step, passed in enumerate(way, 1):
            copies = np.flatnonzero(place == passed)[1:].tolist()
            spare = [city for city in copies if city not in extended]
            if not spare:
                too_few = True
                break
            extended[spare[0]] = leg + step / (len(way) + 1)
        else:
            positions = extended
    return positions, too_few


def _places_between(via: Array, a: int, b: int) -> list[int]:
    """Those on the shortest way from `a` to `b`."""
    way, ahead = [a], [b]
    while ahead:
        between = int(via[way[-1], ahead[-1]])
        if between == DIRECT:
            way.append(ahead.pop())
        else:
            ahead.append(between)
    return way[1:-1]
