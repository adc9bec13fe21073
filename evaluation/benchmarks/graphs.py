"""What a graph gives on its own: the optimal edges that it keeps, and a solver's time on it."""

from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from ..cases.finding import Case, named_cases
from ..cases.reference import BEST_FOUND
from ..families.matrices import MATRIX_SUITE
from ..report.questions import by_graph, questions
from ..runs.protocol import LKH_CANDIDATES, WITH_TOUR, recall_sides, sides
from ..runs.rows import TIES
from ..runs.subjects import ALONE, ALONE_TO_OPTIMUM, CPSAT, RECALL, SUBJECTS
from ..tables import Table, share
from . import suites
from .harness import generated_cases, measured

# Cities, the number of instances, and the seconds that each run may take
CPSAT_SIZES = ((50, 16, 10.0), (100, 16, 30.0))
RECALL_BELOW = 2000  # cities; LKH's own candidates take quadratic time


def _recall_runs(
    cases: Sequence[Case], names: Collection[str], out: Path, limit: float
) -> pd.DataFrame:
    chosen = [each for each in recall_sides() if each.name in names]
    return measured(cases, chosen, out, limit=limit, only=[RECALL], referenced=True)


def recall(folder: Path, out: Path) -> Table:
    """Totals over the smaller instances of the Recall suite."""
    cases = named_cases(folder, suites.RECALL)
    cases = [case for case in cases if case.instance().n < RECALL_BELOW]
    names = ("auto@3", "evolved@2", "local@3", "knn@3", LKH_CANDIDATES)
    return questions(_recall_runs(cases, names, out, limit=120), SUBJECTS["lkh"])[0].table


def paper_matrices(folder: Path, out: Path) -> Table:
    """The paper's graph against nearest neighbours, at 5 edges per node and 100 cities."""
    cases = generated_cases([family.__name__ for family in MATRIX_SUITE], [100], 16)
    runs = _recall_runs(cases, ("frequency@5", "knn@5"), out, limit=5)
    table = []
    for family, own in runs.groupby(runs["instance"].str.split(":").str[0], sort=False):
        lost = own.groupby("method")["lost_edges"].sum().astype(int).to_dict()
        proved = own.groupby("instance")["reference_source"].first() != BEST_FOUND
        ties = TIES in set(own["reason"])
        table.append({"family": family, **lost, "proved": share(proved), "ties": ties})
    return table


def cpsat(folder: Path, out: Path) -> Table:
    """CP-SAT's time to finish on each graph. It has one worker, so two runs go at a time."""
    unhinted = ("frequency" + WITH_TOUR, "knn" + WITH_TOUR)
    chosen = [each for each in sides(CPSAT, ["auto"]) if each.name not in unhinted]
    table: list[dict[str, object]] = []
    for n, count, limit in CPSAT_SIZES:
        cases = generated_cases(["uniform"], [n], count)
        runs = measured(
            cases, chosen, out / str(n), CPSAT, limit, jobs=2, only=[ALONE], referenced=True
        )
        table += [{"cities": n, "limit s": f"{limit:g}", **row} for row in by_graph(runs)]
    return table


def lkh_alone(folder: Path, out: Path) -> Table:
    """LKH's time to the optimum on each graph of 300 points, under its own settings."""
    cases = generated_cases(["uniform"], [300], 16)
    chosen = sides("lkh", ["auto"])
    runs = measured(cases, chosen, out, limit=3, only=[ALONE_TO_OPTIMUM], referenced=True)
    return by_graph(runs)
