"""Small tasks of every kind, and the bound's parts written out pair by pair."""

import math
import warnings

import numpy as np

from sparsify_plugin import Instance
from sparsify_plugin._runtime import Workers
from sparsify_plugin.errors import InputWarning
from sparsify_plugin.problem import Constraints, constrained, reduce_task
from sparsify_plugin.proof.bound import LowerBound

METRICS = (
    "euclidean", "EUC_2D", "CEIL_2D", "FLOOR_2D", "ATT", "MAN_2D", "MAX_2D", "GEO", "GEOM",
    "haversine", "EUC_3D", "MAX_3D", "XRAY1",
)  # fmt: skip
KINDS = (*METRICS, "matrix", "signed", "one-way", "network", "one-way network")


def instance_of(kind, n, random):
    if kind in METRICS:
        shape = n, 3 if kind.endswith(("3D", "1")) else 2
        spots = random.integers(0, 4, shape) * 20 + random.integers(0, 12, shape) * 1.25
        spots[1:][random.random(n - 1) < 0.1] = spots[0]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)  # coarse lengths are wanted here
            return Instance.from_coordinates(spots, kind)
    matrix = random.integers(-9, 30, (n, n)) if kind == "signed" else random.random((n, n))
    directed = kind.startswith("one-way")
    if not directed:
        matrix = np.minimum(matrix, matrix.T)
    if not kind.endswith("network") or n < 4:
        return Instance.from_matrix(matrix, no_road=math.inf, mirror=False)
    roads = (random.random((n, n)) < 0.6) | np.roll(np.eye(n, dtype=bool), 1, axis=1)
    roads[0, -1] = True
    roads = np.argwhere(roads & ~np.eye(n, dtype=bool) if directed else np.triu(roads, 1))
    return Instance.from_edges(roads, matrix[tuple(roads.T)], n, directed)


def task_of(kind, n, seed):
    """A tour or a path, perhaps with ends and fixed edges. The order 0..n-1 is always an answer."""
    random = np.random.default_rng(seed)
    instance, form = instance_of(kind, n, random), random.integers(5)
    fixed = [(a, a + 1) for a in range(n - 1) if seed % 2 and random.random() < 0.3]
    start, end = (0 if form >= 3 else None), (n - 1 if form == 4 and n > 1 else None)
    return constrained(instance, Constraints(form < 2, start, end, fixed or None))


def after_rounds(task, rounds, tour=None):
    """The reduction of `task`, and its bound after so many rounds."""
    reduction = reduce_task(task, narrow=False)
    bound = LowerBound(reduction.reduced, tour)
    for _ in range(1 + rounds):
        bound.advance(Workers(1))
    return reduction, bound


def cut_sets(cuts, c):
    """The handle, the teeth and the upper edges of one cut."""
    handle, teeth = set(), {}
    for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
        cities, mark = range(*cuts.runs[run]), int(cuts.marks[run])
        if mark & 1:
            handle.update(cities)
        for bit in range(1, mark.bit_length()):
            if mark >> bit & 1:
                teeth.setdefault(bit, set()).update(cities)
    upper = cuts.upper[cuts.upper_start[c] : cuts.upper_start[c + 1]].tolist()
    return handle, list(teeth.values()), upper


def inside_cut(cuts, c, n, with_upper=True):
    """The coefficients of all pairs in the inside form, and its right side."""
    handle, teeth, upper = cut_sets(cuts, c)
    ends = np.isin(np.arange(n), list(handle)).astype(int)
    total = ends[:, None] + ends
    for tooth in teeth:
        total[np.ix_(list(tooth), list(tooth))] += 1
    for a, b in upper if with_upper else ():
        total[a, b] += 1
        total[b, a] += 1
    right = 2 * len(handle) + sum(len(tooth) - 1 for tooth in teeth) + len(upper)
    return total // 2, right // 2
