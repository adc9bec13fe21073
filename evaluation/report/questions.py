"""What a reader wants to know: one sentence, and then one table for each question."""

from itertools import product
from typing import NamedTuple

import pandas as pd

from adapters.solvers.description import Solver

from ..cases.reference import OWN_PROOF, PROOF
from ..runs.protocol import ALONE, RECALL, TO_TARGET, WITH_TOUR
from ..runs.rows import TIES
from ..tables import Table, factor, number
from .metrics import (
    baselines_in,
    geometric_mean,
    headline,
    ours,
    plain_calls,
    share,
    speed_text,
    timed,
    versus,
)


class Question(NamedTuple):
    """Its table, with remarks below it."""

    title: str
    table: Table
    remarks: list[str]


def _titles(solver: Solver) -> dict[str, str]:
    return {each.name: each.title for each in solver.baselines}


def answer(runs: pd.DataFrame, solver: Solver) -> str:
    """For the first method, against the solver's own call."""
    shown = headline(runs)
    if ours(shown).empty or not baselines_in(shown):
        graphs = runs[runs["experiment"].isin((RECALL, ALONE))]
        return (
            "No whole call was compared; the graphs are judged below."
            if len(graphs)
            else "No comparison finished."
        )
    own, baseline = shown[shown["method"] == ours(shown)["method"].iloc[0]], baselines_in(shown)[0]
    cells, goal = (
        versus(own, baseline),
        "to a known target, " * (own["experiment"].iloc[0] == TO_TARGET),
    )
    return (
        f"With the graph {own['method'].iloc[0]}, the call is {cells['speed-up']} as fast as "
        f"{_titles(solver)[baseline]}, {goal}sparsifying included; its tour was the longer in "
        f"{cells['ours longer']} runs, and proved optimal in {cells['proved']}."
    )


def questions(runs: pd.DataFrame, solver: Solver) -> list[Question]:
    """Those that the runs can answer."""
    target = (
        "How much sooner is it done?"
        if solver.proves
        else "How much sooner does it reach a known length?"
    )
    found = [
        _speed("Is the default call faster, and its tour as good?", plain_calls(runs), solver),
        _speed(target, timed(runs), solver),
        _recall(runs),
        _alone(runs[runs["experiment"] == ALONE], solver),
    ]
    return [each for each in found if each.table]


def _speed(title: str, runs: pd.DataFrame, solver: Solver) -> Question:
    table, slower = list[dict[str, object]](), list[str]()
    for (method, own), baseline in product(
        ours(runs).groupby("method", sort=False), baselines_in(runs)
    ):
        table.append(
            {"graph": method, "against": _titles(solver)[baseline], **versus(own, baseline)}
        )
        ratios = own.groupby("instance")[f"wall_vs_{baseline}"].agg(geometric_mean)
        slower += [
            f"{name} ({method}, {factor(ratio)} of {baseline})"
            for name, ratio in ratios[ratios < 1].items()
        ]
    remarks = [f"In this table, slower on: {', '.join(slower) or 'no instance'}."]
    if cut := runs["cut"].sum():
        remarks.append(
            f"{cut} of {len(runs)} runs count as the time limit, which they reached or were "
            "charged."
        )
    return Question(title, table, remarks)


def recall_points(runs: pd.DataFrame) -> pd.DataFrame:
    """For each graph and density: totals over the instances, and means over the seeds."""
    built = runs[(runs["experiment"] == RECALL) & runs["edges"].notna()]
    means = built.groupby(["method", "instance"], sort=False)[
        ["n", "edges", "lost_edges", "seconds"]
    ].mean()
    points = (
        means.groupby("method", sort=False).sum().assign(instances=means.groupby("method").size())
    )
    return points.assign(
        graph=points.index.str.replace(r"@[\d.]+$", "", regex=True),
        density=points["edges"] / points["n"],
    )


def _recall(runs: pd.DataFrame) -> Question:
    own = runs[runs["experiment"] == RECALL]
    table = [
        {
            "graph": point.graph + " (the paper)" * (point.graph == "frequency"),
            "edges per node": number(point.density),
            "lost edges": number(point.lost_edges, 1),
            "per 1,000 cities": number(1000 * point.lost_edges / point.n, 1),
            "seconds": number(point.seconds, 3),
            "instances": f"{point.instances} of {own['instance'].nunique()}",
        }
        for point in recall_points(runs).itertuples()
    ]
    sources = own.groupby("instance")["reference_source"].first()
    remarks = [
        f"The reference tour is proved optimal for {share(sources.isin((PROOF, OWN_PROOF)))} "
        "instances; "
        "see References for the others. No graph but safe has a tour added to it."
    ]
    if tied := sorted(set(own["instance"][own["reason"] == TIES])):
        remarks.append(
            f"Other tours tie with the reference on {', '.join(tied)}, so a lost edge there may "
            "cost nothing."
        )
    return Question(
        "How many edges of the optimal tour (the OHC) does each graph lose?", table, remarks
    )


def _alone(runs: pd.DataFrame, solver: Solver) -> Question:
    table, baselines = list[dict[str, object]](), baselines_in(runs)
    graphs = ours(runs)["method"].str.removesuffix(WITH_TOUR).unique() if baselines else ()
    for graph in graphs:
        table.append({"graph": graph + " (the paper)" * (graph == "frequency")})
        for name, method in (("alone", graph), ("with our tour", graph + WITH_TOUR)):
            own = runs[runs["method"] == method]
            table[-1][f"speed-up {name}"] = speed_text(own, baselines[0])
            table[-1][f"gap {name}"] = number(own["gap"].mean(), 3, "%")
    remarks = [
        f"Against {_titles(solver)[baseline]}, whose gap is "
        f"{number(runs['gap'][runs['method'] == baseline].mean(), 3, '%')}. "
        "The solver keeps its own settings, and the time to make the graph and the tour counts. "
        "Each method's graph includes the edges of some quick tour, so that it holds one."
        for baseline in baselines
    ]
    return Question("What does the graph give on its own?", table, remarks)
