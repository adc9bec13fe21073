"""The candidate lists for learned solvers, and what they miss."""

from pathlib import Path

import numpy as np

from adapters import solve
from sparsify_plugin import Instance, RankedNeighbours, ranked_neighbours
from sparsify_plugin._runtime import Workers

from ..cases.reference import SEED
from ..runs.graphs import lkh_lists
from ..tables import Table, number
from .harness import generated_cases
from .suites import FRESH

K = 5
SIZES = {100: 200, 1000: 8}  # cities: instances
METHODS = {"evolved": "evolved (the default)", "knn": "knn", "frequency": "frequency (the paper)"}


def _by_alpha(instances: list[Instance]) -> RankedNeighbours:
    """LKH's five candidates. A short list ends with the city itself, which is never a hit."""
    neighbours = np.empty((len(instances), instances[0].n, K), np.int32)
    for index, instance in enumerate(instances):
        for city, others in enumerate(lkh_lists(instance, FRESH, Workers())):
            neighbours[index, city] = (others + [city] * K)[:K]
    return RankedNeighbours(neighbours, np.zeros(neighbours.shape), None, "alpha", False, True)


def neighbours(folder: Path, out: Path) -> Table:
    """Of the two neighbours of each city in the best tour, those that five candidates lack."""
    table = []
    for n, count in SIZES.items():
        instances = [case.instance() for case in generated_cases(["uniform"], [n], count)]
        best = [solve(instance, "builtin", seed=SEED, runs=2) for instance in instances]
        tours = [solution.tour for solution in best]
        lists = {title: ranked_neighbours(instances, K, name) for name, title in METHODS.items()}
        lists["LKH's alpha"] = _by_alpha(instances)
        proved = sum(solution.status == "optimal" for solution in best)
        row = {"cities": n, "instances": count, "tours proved": proved}
        per_1000 = 1000 / (2 * n * count)
        table.append(row | {t: number(per_1000 * it.missing(tours)) for t, it in lists.items()})
    return table
