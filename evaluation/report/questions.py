"""What a reader wants to know: one table for each question."""

from itertools import product
from typing import NamedTuple

import pandas as pd

from ..cases.reference import PROVED
from ..runs.protocol import WITH_TOUR
from ..runs.rows import TIES
from ..runs.subjects import ALONE, ALONE_TO_OPTIMUM, PLAIN, RECALL, Subject
from ..tables import Table, factor, number
from .metrics import (
    baselines_in,
    geometric_mean,
    longer_than,
    of_experiment,
    ours,
    share,
    speed_text,
    timed,
    versus,
)
from .names import graph_name, side_name


class Question(NamedTuple):
    """Its table, with remarks below it."""

    title: str
    table: Table
    remarks: list[str]


def questions(runs: pd.DataFrame, subject: Subject) -> list[Question]:
    """Those that the runs can answer."""
    goal = "is it done" if subject.exact else "does it reach a known length"
    plain = of_experiment(runs, PLAIN)
    found = [
        _speed("Is the default call faster, and its tour as good?", plain, subject),
        _speed(f"How much sooner {goal}?", timed(runs), subject),
        _recall(of_experiment(runs, RECALL)),
        _alone(of_experiment(runs, ALONE), subject),
        _alone_to_optimum(of_experiment(runs, ALONE_TO_OPTIMUM), subject),
    ]
    return [each for each in found if each.table]


def _about_cuts(runs: pd.DataFrame) -> list[str]:
    cut = runs["cut"].sum()
    if not cut:
        return []
    return [
        f"{cut} of {len(runs)} runs count as the time limit, because they reached it or missed "
        "their target."
    ]


def _speed(title: str, runs: pd.DataFrame, subject: Subject) -> Question:
    table: list[dict[str, object]] = []
    slower: list[str] = []
    has_bounds = runs["lower_bound"].notna().any()
    by_method = ours(runs).groupby("method", sort=False)
    for (method, own), baseline in product(by_method, baselines_in(runs)):
        name = side_name(method, own["experiment"].iloc[0])
        cells = versus(own, baseline, proved_gap=has_bounds)
        table.append({"call": name, "against": subject.title_of(baseline), **cells})
        ratios = own.groupby("instance")[f"wall_vs_{baseline}"].agg(geometric_mean)
        for instance, ratio in ratios[ratios < 1].items():
            slower.append(f"{instance} ({name}, {factor(ratio)} of {baseline})")
    remarks = [f"In this table, slower on: {', '.join(slower) or 'no instance'}."]
    if has_bounds:
        remarks.append(
            "The proved gap is the distance to a lower bound, as a mean over the instances whose "
            "optimum is not known."
        )
    return Question(title, table, remarks + _about_cuts(runs))


def recall_points(runs: pd.DataFrame) -> pd.DataFrame:
    """For each graph and density: totals over the instances, and means over the seeds."""
    built = runs[(runs["experiment"] == RECALL) & runs["edges"].notna()]
    built = built.assign(maybe_tied=built["lost_edges"].where(built["reason"] == TIES, 0))
    figures = ["n", "edges", "lost_edges", "maybe_tied", "seconds"]
    means = built.groupby(["method", "instance"], sort=False)[figures].mean()
    points = means.groupby("method", sort=False).sum()
    return points.assign(
        instances=means.groupby("method").size(),
        graph=points.index.str.replace(r"@[\d.]+$", "", regex=True),
        density=points["edges"] / points["n"],
    )


def _about_losses(graph: str, maybe_tied: float) -> str:
    if not maybe_tied:
        return ""
    if graph == "safe":
        return "no real loss: it holds another tour that is at least as short"
    return f"{number(maybe_tied, 1)} of them where tours tie"


def _recall(runs: pd.DataFrame) -> Question:
    points = recall_points(runs)
    table = []
    for point in points.itertuples():
        row = {
            "graph": graph_name(point.graph),
            "edges per node": number(point.density),
            "lost edges": number(point.lost_edges, 1),
            "per 1,000 cities": number(1000 * point.lost_edges / point.n, 1),
            "seconds": number(point.seconds, 3),
            "instances": f"{point.instances} of {runs['instance'].nunique()}",
        }
        if points["maybe_tied"].any():
            row["about the lost edges"] = _about_losses(point.graph, point.maybe_tied)
        table.append(row)
    sources = runs.groupby("instance")["reference_source"].first()
    remarks = [
        f"The reference tour is proved optimal for {share(sources.isin(PROVED))} instances; see "
        "References for the others. No graph but safe has a tour added to it."
    ]
    tied = sorted(set(runs["instance"][runs["reason"] == TIES]))
    if tied:
        remarks.append(
            f"Other tours tie with the reference on {', '.join(tied)}, so a lost edge there may "
            "cost nothing."
        )
    title = "How many edges of the optimal tour (the OHC) does each graph lose?"
    return Question(title, table, remarks)


def _alone(runs: pd.DataFrame, subject: Subject) -> Question:
    title = "What does the graph give on its own?"
    if not baselines_in(runs):
        return Question(title, [], [])
    baseline = baselines_in(runs)[0]
    table = []
    for graph in ours(runs)["method"].str.removesuffix(WITH_TOUR).unique():
        row = {"graph": graph_name(graph)}
        for name, method in (("alone", graph), ("with our tour", graph + WITH_TOUR)):
            own = runs[runs["method"] == method]
            row[f"speed-up {name}"] = speed_text(own, baseline)
            row[f"gap {name}"] = number(own["gap"].mean(), 3, "%")
        table.append(row)
    its_gap = runs["gap"][runs["method"] == baseline].mean()
    remarks = [
        f"Against {subject.title_of(baseline)}, whose gap is {number(its_gap, 3, '%')}. The solver "
        "has the same settings on every graph, and the time to make the graph and the tour counts. "
        "Each method's graph includes the edges of some quick tour, so that it holds one."
    ]
    if not subject.exact:
        remarks.append("A run of LKH makes a fixed number of trials, whatever the graph.")
    longer = ours(runs)[longer_than(ours(runs), baseline)]
    if len(longer):
        places = (f"{run.instance} ({side_name(run.method, ALONE)})" for run in longer.itertuples())
        remarks.append(f"The tour was longer on: {', '.join(dict.fromkeys(places))}.")
    return Question(title, table, remarks + _about_cuts(runs))


def _alone_to_optimum(runs: pd.DataFrame, subject: Subject) -> Question:
    title = "Does the graph on its own bring LKH to the optimum sooner?"
    if not baselines_in(runs):
        return Question(title, [], [])
    baseline = baselines_in(runs)[0]
    table = [
        {
            "graph": graph_name(graph),
            "speed-up": speed_text(own, baseline),
            "reached": share(own["reached"]),
            "seconds": number(geometric_mean(own["wall"]), 3),
            "of which sparsifying": number(geometric_mean(own["sparsify_seconds"]), 3),
        }
        for graph, own in ours(runs).groupby("method", sort=False)
    ]
    theirs = runs[runs["method"] == baseline]
    remarks = [
        f"LKH keeps its own settings, and stops at the reference length, which stands for the "
        f"optimum. {subject.title_of(baseline)} reached it in {share(theirs['reached'])} runs, and "
        f"typically took {number(geometric_mean(theirs['wall']), 3)} s."
    ]
    return Question(title, table, remarks + _about_cuts(runs))
