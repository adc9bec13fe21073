"""TSP-100, TSP-500 and TSP-1000, the kinds of instance on which learned solvers are tested."""

from pathlib import Path

import pandas as pd

from ..cases.finding import Case
from ..tables import Table, number
from .harness import generated_cases, in_groups, summary
from .heuristic import DEFAULT, ELKAI, ONE_RUN, SEEDS
from .large import percent_above
from .proofs import CONCORDE, LIMIT, ONE_THREAD
from .rival import fast_tsp_tour, fitted

COUNTS = {100: 32, 500: 16, 1000: 8}  # cities: instances


def unit_square(folder: Path, out: Path) -> Table:
    """The default call against elkai and fast-tsp, and the proof against Concorde."""
    table: list[dict[str, object]] = []
    for n, count in COUNTS.items():
        cases = generated_cases(["square"], [n], count)
        proved = in_groups(cases, [CONCORDE, ONE_THREAD], [], out / "proved", "concorde", LIMIT)
        plain = in_groups(cases, [ELKAI, ONE_RUN], [DEFAULT], out / "plain", seeds=SEEDS)
        shortest = pd.concat((proved, plain)).groupby("instance")["length"].min()
        table += summary(proved, "n") + summary(plain, "n") + summary(plain, "n", "one_run")
        table.append({"instances": f"{n} cities", **_lengths(cases, plain, shortest)})
    return table


def _lengths(cases: list[Case], plain: pd.DataFrame, shortest: pd.Series) -> dict[str, object]:
    """The mean of the `shortest` tours, and the mean gaps to them. fast-tsp gets our time."""
    runs = plain.groupby(["method", "instance"])
    lengths = runs["length"].mean().unstack("method")
    for case in cases:
        instance, seconds = case.instance(), runs["wall"].median()[DEFAULT.name, case.name]
        tour = fast_tsp_tour(fitted(instance.matrix()), seconds)
        lengths.loc[case.name, "fast-tsp"] = instance.tour_length(tour)
    gaps = {
        f"gap of {side}": number(percent_above(own.sum(), shortest.sum()), 4, "%")
        for side, own in lengths.items()
    }
    return {"mean length": number(shortest.mean(), 3), **gaps}
