"""The paper's algorithm: score each edge by its frequency quadrilaterals, keep 2/3, and repeat."""

import time

import numpy as np

from ..._basics import DEFAULT_SAMPLES, EXACT_UP_TO, real_number, require_memory, whole_number
from ..._runtime import Array, Workers, stream_seed
from ...errors import InputError
from ...problem import Cycle, Instance, ScoredEdges
from . import exact, sampled
from .formulas import first_incomplete_cycle, last_cycle
from .table import GONE, keep_best, length_table, row_starts, table_edges

_ALTERNATIVE = 'Use method="auto" or "local", which need memory in proportion to the cities.'


class FrequencyGraph:
    """The current graph of one run. Call `score` and `cut` in turn."""

    def __init__(
        self,
        instance: Instance,
        samples: int | str | None,
        jitter: float,
        seed: int,
        workers: Workers,
    ) -> None:
        n = instance.n
        if samples is None:
            samples = "all" if n <= EXACT_UP_TO else DEFAULT_SAMPLES
        self.samples = (
            None if samples == "all" else whole_number('samples (or "all")', samples, 1, 10**7)
        )
        what = f'method="frequency" on {n:,} cities'
        require_memory(8 * n * n, what, _ALTERNATIVE)
        if self.samples is None:
            remedy = f"Use samples={DEFAULT_SAMPLES}. Or: {_ALTERNATIVE}"
            require_memory((24 + 20 * workers.threads) * n * n, f"Exact {what}", remedy)
            if n > exact.MOST_CITIES:
                raise InputError(f"Exact scores end at {exact.MOST_CITIES:,} cities. {remedy}")
        bits = exact.LENGTH_BITS if self.samples is None else sampled.LENGTH_BITS
        self.table = length_table(instance, bits, real_number("jitter", jitter, 0), seed, workers)
        self.size = int(row_starts(self.table)[-1])
        self.cycles: list[Cycle] = []
        self.scores: Array = np.empty(0)
        self._seed, self._workers, self._started = seed, workers, 0.0

    def score(self) -> int:
        """Score the current edges; return how many are below 3."""
        self._started, self.scores = time.perf_counter(), np.empty(0)
        cycle = len(self.cycles) + 1
        incomplete, label = cycle >= first_incomplete_cycle(len(self.table)), f"cycle {cycle}"
        if self.samples is None:
            self.scores = exact.exact_scores(self.table, incomplete, self._workers, label)
        else:
            seed = stream_seed(self._seed, cycle, 0)
            self.scores = sampled.sampled_scores(
                self.table, incomplete, self.samples, seed, self._workers, label
            )
        return int(np.count_nonzero(self.scores < 3))

    def cut(self, least: int = 0) -> None:
        """Keep the best two thirds, but at least `least` edges."""
        scored, below = self.size, int(np.count_nonzero(self.scores < 3))
        cutoff = keep_best(self.table, self.scores, max(least, -(-2 * scored // 3)))
        self.size = int(row_starts(self.table)[-1])
        seconds = time.perf_counter() - self._started
        self.cycles.append(Cycle(len(self.cycles) + 1, scored, below, cutoff, self.size, seconds))


def run_cycles(
    run: FrequencyGraph, cycles: int | None, budget: int | None, tour: Array | None
) -> ScoredEdges:
    """Run for `cycles` cycles, or down to `budget` edges, or else until the stop rule fires."""
    n = len(run.table)
    most = last_cycle(n) + (budget is not None) if cycles is None else min(cycles, last_cycle(n))
    details = {"samples": run.samples or "all", "scoring": "sampled" if run.samples else "exact"}
    while True:
        below = run.score()
        stop_rule = cycles is None and budget is None and 3 * below <= run.size
        if stop_rule or len(run.cycles) == most or run.size <= (budget or 0):
            details |= {"stop_cycle": len(run.cycles) + 1, "below_three": below}
            return ScoredEdges(
                table_edges(run.table), run.scores.astype(float), tour, None, run.cycles, details
            )
        reached = budget is not None and 2 * run.size <= 3 * budget
        if reached or len(run.cycles) + 1 == most:
            scored = table_edges(run.table)
            run.cut(budget or 0)
            found = ScoredEdges(scored, run.scores.astype(float), tour, None, run.cycles, details)
            return found.rows(_kept(run.table, scored, tour))
        run.cut()


def _kept(table: Array, edges: Array, tour: Array | None) -> Array:
    """Which of the last cycle's `edges` passed its cut, or come back as part of `tour`."""
    kept = table[edges[:, 0], edges[:, 1]] != GONE
    if tour is not None:
        apart = np.abs(np.diff(np.argsort(tour)[edges], axis=1)[:, 0])
        kept |= (apart == 1) | (apart == len(tour) - 1)
    return kept
