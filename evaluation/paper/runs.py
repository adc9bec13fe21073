"""The paper's two experiments on one instance."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sparsify_plugin import Instance
from sparsify_plugin._runtime import Array, Workers
from sparsify_plugin.graphs.frequency import GONE, FrequencyGraph, last_cycle


class Step(NamedTuple):
    """The outcome of one cycle."""

    cycle: int
    scored: int
    below_three: int
    edges: int
    lost: int

    @property
    def stops(self) -> bool:
        """Whether the stop rule would have prevented this cycle's cut."""
        return 3 * self.below_three <= self.scored


def steps(
    instance: Instance, tour: Array, samples: int | str, noise: bool, at_least: int = 0
) -> Iterator[Step]:
    """Run cycle after cycle, past the stop rule, as the paper's experiments do."""
    run = FrequencyGraph(instance, samples, float(noise), 0, Workers())
    for _ in range(max(last_cycle(instance.n), at_least)):
        run.score()
        run.cut()
        cycle, lost = run.cycles[-1], int((run.table[tour, np.roll(tour, 1)] == GONE).sum())
        yield Step(cycle.cycle, cycle.scored, cycle.below_three, cycle.edges, lost)


def until_stop(instance: Instance, tour: Array, samples: int | str) -> tuple[Step, Step]:
    """With noise: the last cycle that the stop rule allows, and the one after it."""
    pairs = instance.n * (instance.n - 1) // 2
    before = last = Step(0, pairs, 0, pairs, 0)
    for step in steps(instance, tour, samples, noise=True):
        before, last = last, step
        if step.stops:
            break
    return before, last
