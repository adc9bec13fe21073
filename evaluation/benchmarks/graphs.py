"""How many optimal edges each graph loses, and what it costs to build."""

from collections.abc import Collection, Sequence
from pathlib import Path

from adapters.solvers import SOLVERS

from ..cases.finding import Case, named_cases
from ..cases.reference import BEST_FOUND
from ..families.matrices import MATRIX_SUITE
from ..report.metrics import share
from ..report.questions import questions
from ..runs.protocol import LKH_CANDIDATES, RECALL, recall_sides
from ..runs.rows import TIES
from ..tables import Table, number
from . import suites
from .harness import generated_cases, measured


def _lost(cases: Sequence[Case], names: Collection[str], out: Path) -> Table:
    chosen = [each for each in recall_sides() if each.name in names]
    runs = measured(cases, chosen, out, limit=120, only=[RECALL], referenced=True)
    return questions(runs, SOLVERS["lkh"])[0].table


def recall(folder: Path, out: Path) -> Table:
    """Totals over the Recall suite."""
    return _lost(
        named_cases(folder, suites.RECALL), ("auto@3", "local@3", "knn@3", LKH_CANDIDATES), out
    )


def evolved(folder: Path, out: Path) -> Table:
    """The same for the population's graph."""
    return _lost(named_cases(folder, suites.RECALL), ("evolved@2",), out)


def safe(folder: Path, out: Path) -> Table:
    """The size and the time of the safe graph of random points."""
    chosen = [each for each in recall_sides() if each.name == "safe"]
    runs = measured(generated_cases(["uniform"], (100, 300, 500), 5), chosen, out, only=[RECALL])
    return [
        {
            "cities": f"{n:.0f}",
            "edges per node": number(own["edges_per_node"].mean()),
            "at most": number(own["edges_per_node"].max()),
            "wall s": number(own["seconds"].mean()),
        }
        for n, own in runs.groupby("n")
    ]


def paper_matrices(folder: Path, out: Path) -> Table:
    """The paper's graph against nearest neighbours, at 5 edges per node and 100 cities."""
    chosen = [each for each in recall_sides() if each.name in ("frequency@5", "knn@5")]
    cases = generated_cases([family.__name__ for family in MATRIX_SUITE], [100], 3)
    runs = measured(cases, chosen, out, limit=5, only=[RECALL], referenced=True)
    return [
        {"family": family, **own.groupby("method")["lost_edges"].sum().astype(int).to_dict()}
        | {
            "proved": share(own["reference_source"][::2] != BEST_FOUND),
            "ties": TIES in set(own["reason"]),
        }
        for family, own in runs.groupby(runs["instance"].str.split(":").str[0], sort=False)
    ]
