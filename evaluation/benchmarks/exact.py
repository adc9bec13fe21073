"""A whole exact run against the plain quadruple loop."""

import statistics
import time
from pathlib import Path

import numba
import numpy as np

from sparsify_plugin import sparsify
from sparsify_plugin._runtime import Array

from ..cases.finding import named_cases
from ..tables import Table, factor, number


@numba.njit
def plain_totals(lengths: Array) -> Array:
    """The first cycle as the paper states it: every edge, against every other pair of cities."""
    n = len(lengths)
    totals = np.zeros((n, n))
    for a in range(n):
        for b in range(a + 1, n):
            total = 0
            for c in range(n):
                for d in range(c + 1, n):
                    if c != a and c != b and d != a and d != b:
                        own = lengths[a, b] + lengths[c, d]
                        total += 1 + 2 * (own < lengths[a, c] + lengths[b, d])
                        total += 2 * (own < lengths[a, d] + lengths[b, c])
            totals[a, b] = total
    return totals


def exact(folder: Path, out: Path) -> Table:
    """On pcb442; the median of five seeds against one run of the loop."""
    instance = named_cases(folder, ["pcb442"])[0].instance()
    plain_totals(np.ones((4, 4)))
    began = time.perf_counter()
    plain_totals(instance.matrix())
    plain = time.perf_counter() - began
    rows = [{"run": "plain loop, first cycle, 1 thread", "wall s": number(plain), "speed-up": "-"}]
    for threads in (1, None):
        times = []
        for seed in range(6):
            began = time.perf_counter()
            sparsify(instance, "frequency", seed, samples="all", threads=threads)
            times.append(time.perf_counter() - began)
        ours, name = (
            statistics.median(times[1:]),
            f"whole run, {'1 thread' if threads else 'all cores'}",
        )
        rows.append({"run": name, "wall s": number(ours), "speed-up": factor(plain / ours)})
    return rows
