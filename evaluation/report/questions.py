"""What a reader wants to know: one table for each question."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import pandas as pd

from ..cases.reference import PROVED, TOUR_FILE
from ..runs.protocol import graph_of, is_own
from ..runs.rows import TIES
from ..runs.subjects import (
    ALONE,
    ALONE_TO_OPTIMUM,
    PLAIN,
    RECALL,
    TO_PROOF,
    TO_TARGET,
    WHOLE_CALLS,
    Subject,
)
from ..tables import Table, factor, number, share
from .metrics import (
    baselines_in,
    geometric_mean,
    longer_than,
    median_count,
    of_experiment,
    ours,
    speed_text,
    versus,
)
from .names import graph_name, prominence


class Section(NamedTuple):
    """A table, with remarks below it."""

    name: str  # of its file
    title: str
    table: Table
    remarks: Sequence[str] = ()


def questions(runs: pd.DataFrame, subject: Subject) -> list[Section]:
    """Those that the runs can answer. If the user gave a graph, those about graphs come first."""
    goal = "is it done" if subject.exact else "does it reach a known length"
    about_calls = [
        _speed(PLAIN, "Is the default call faster, and its tour as good?", runs, subject),
        _speed(TO_PROOF if subject.exact else TO_TARGET, f"How much sooner {goal}?", runs, subject),
    ]
    about_graphs = [
        _recall(of_experiment(runs, RECALL)),
        _alone(ALONE, "What does the graph give on its own?", runs, subject),
        _alone(ALONE_TO_OPTIMUM, "Does a graph bring LKH to the optimum sooner?", runs, subject),
    ]
    found = about_graphs + about_calls if own_graphs(runs) else about_calls + about_graphs
    return [each for each in found if each.table]


def own_graphs(runs: pd.DataFrame) -> list[str]:
    """The user's graphs among the runs."""
    methods = runs["method"][~runs["experiment"].isin(WHOLE_CALLS)]
    return list(filter(is_own, methods.map(graph_of).unique()))


def _about_cuts(runs: pd.DataFrame) -> list[str]:
    cut = runs["cut"].sum()
    if not cut:
        return []
    return [
        f"{cut} of {len(runs)} runs count as the time limit, because they reached it or missed "
        "their target."
    ]


def _speed(experiment: str, title: str, runs: pd.DataFrame, subject: Subject) -> Section:
    runs = of_experiment(runs, experiment)
    table: list[dict[str, object]] = []
    slower: list[str] = []
    has_bounds = runs["lower_bound"].notna().any()
    for (name, own), baseline in product(
        ours(runs).groupby("side", sort=False), baselines_in(runs)
    ):
        against = subject.title_of(baseline)
        cells = versus(own, baseline, proved_gap=has_bounds)
        table.append({"call": name, "against": against, **cells})
        ratios = own.groupby("instance")[f"wall_vs_{baseline}"].agg(geometric_mean)
        for instance, ratio in ratios[ratios < 1].items():
            slower.append(f"{instance} ({name}, {factor(ratio)} against {against})")
    remarks = [f"In this table, slower on: {', '.join(slower) or 'no instance'}."]
    if has_bounds:
        remarks.append(
            "The proved gap is the distance to a lower bound, as a mean over the instances whose "
            "optimum is not known."
        )
    return Section(experiment, title, table, remarks + _about_cuts(runs))


def recall_points(runs: pd.DataFrame) -> pd.DataFrame:
    """For each graph and density: the median seed of each instance, summed over the instances."""
    built = runs[(runs["experiment"] == RECALL) & runs["edges"].notna()]
    built = built.assign(maybe_tied=built["lost_edges"].where(built["reason"] == TIES, 0))
    figures = ["n", "edges", "lost_edges", "maybe_tied", "seconds"]
    medians = built.groupby(["method", "instance"], sort=False)[figures].agg(median_count)
    points = medians.groupby("method", sort=False).sum()
    points = points.assign(
        instances=medians.groupby("method").size(),
        graph=points.index.map(graph_of),
        density=points["edges"] / points["n"],
    )
    # A graph that is cut to a density beyond its own is the whole graph once more.
    points = points.drop_duplicates(["graph", "edges", "lost_edges"], keep="last")
    graphs = sorted(points["graph"].unique(), key=prominence)
    return points.assign(place=points["graph"].map(graphs.index)).sort_values(["place", "density"])


def _about_losses(graph: str, maybe_tied: float) -> str:
    if not maybe_tied:
        return ""
    if graph == "safe":
        return "no real loss: it holds another tour that is at least as short"
    return f"{number(maybe_tied, 0)} of them where tours tie"


def _about_references(runs: pd.DataFrame) -> str:
    instances = runs.groupby("instance")[["reference_source", "reference_beaten"]].first()
    proved = instances["reference_source"].isin(PROVED)
    published = (instances["reference_source"] == TOUR_FILE) & ~instances["reference_beaten"]
    kinds = {
        "proved optimal": proved,
        "the published optimum (.opt.tour)": published,
        "not known to be optimal": ~(proved | published),
    }
    parts = [f"{kind} on {share(flags)} instances" for kind, flags in kinds.items() if flags.any()]
    return f"The reference tour is {', and '.join(parts)}."


def _recall(runs: pd.DataFrame) -> Section:
    points = recall_points(runs)
    table = []
    for point in points.itertuples():
        row = {
            "graph": graph_name(point.graph),
            "edges per node": number(point.density),
            "lost edges": number(point.lost_edges, 0),
            "per 1,000 cities": number(1000 * point.lost_edges / point.n, 1),
            "seconds": number(point.seconds, 3),
            "instances": f"{point.instances} of {runs['instance'].nunique()}",
        }
        if points["maybe_tied"].any():
            row["about the lost edges"] = _about_losses(point.graph, point.maybe_tied)
        table.append(row)
    remarks = [
        f"{_about_references(runs)} No graph but safe has a tour added to it. A count is that of "
        "the median seed, summed over the instances."
    ]
    tied = sorted(set(runs["instance"][runs["reason"] == TIES]))
    if tied:
        remarks.append(
            f"Other tours tie with the reference on {', '.join(tied)}, so a lost edge there may "
            "cost nothing."
        )
    title = "How many edges of the optimal tour (the OHC) does each graph lose?"
    return Section(RECALL, title, table, remarks)


def by_graph(runs: pd.DataFrame) -> Table:
    """The baseline, and then the solver on each graph alone."""
    baseline = baselines_in(runs)[0]

    def place(side: pd.DataFrame) -> tuple[int, str]:
        method = side["method"].iloc[0]
        return -1 if method == baseline else prominence(method), method

    return [
        {
            "side": own["side"].iloc[0],
            "edges per node": number(own["edges_per_node"].mean()),
            "speed-up": speed_text(own, baseline),
            "typical s": number(geometric_mean(own["wall"]), 3),
            "mean s to sparsify": number(own["sparsify_seconds"].mean(), 3),
            "reached": share(own["reached"]),
            "mean gap": number(own["gap"].mean(), 3, "%"),
            "worst gap": number(own["gap"].max(), 3, "%"),
        }
        for own in sorted((side for _, side in runs.groupby("method")), key=place)
    ]


def _alone(experiment: str, title: str, runs: pd.DataFrame, subject: Subject) -> Section:
    runs = of_experiment(runs, experiment)
    if not baselines_in(runs):
        return Section(experiment, title, [])
    remarks = [
        "The solver has its own settings on every graph, and the time to make the graph and the "
        "tour counts. Each method's graph includes the edges of a quick tour, so that it holds one."
    ]
    if experiment == ALONE_TO_OPTIMUM:
        remarks = ["LKH stops at the reference length, which stands for the optimum."]
    elif not subject.exact:
        remarks.append("A run of LKH makes a fixed number of trials, whatever the graph.")
    longer = ours(runs)[longer_than(ours(runs), baselines_in(runs)[0])]
    if len(longer):
        places = (f"{run.instance} ({run.side})" for run in longer.itertuples())
        remarks.append(f"The tour was longer on: {', '.join(dict.fromkeys(places))}.")
    return Section(experiment, title, by_graph(runs), remarks + _about_cuts(runs))
