"""The few sentences that a report begins with, and that the command ends with."""

import pandas as pd

from sparsify_plugin.solving.status import OPTIMAL

from ..runs.protocol import WITH_PROOF
from ..runs.subjects import ALONE, ALONE_TO_OPTIMUM, RECALL, TO_TARGET, Subject
from ..tables import number, share
from .metrics import baselines_in, headline, longer_than, of_experiment, ours, speed_text
from .names import PAPERS
from .questions import own_graphs, recall_points


def answer(runs: pd.DataFrame, subject: Subject) -> list[str]:
    """The user's graphs; the whole call, and what is proved of its tours; and our graph alone."""
    calls = headline(runs)
    sentences = []
    for graph in own_graphs(runs):
        sentences += _about_losses(runs, graph)
        sentences += _about_graph(runs, subject, graph, f"your graph {graph}")
    if sentences:
        sentences += _about_graph(runs, subject, PAPERS, "the paper's graph")
    sentences += _about_calls(calls, subject) + _about_bounds(calls)
    sentences += _about_graph(runs, subject, "auto", "our graph")
    if sentences:
        return sentences
    if runs["experiment"].isin((RECALL, ALONE, ALONE_TO_OPTIMUM)).any():
        return ["No solver was compared; only the graphs are judged."]
    return ["No comparison finished."]


def _about_calls(calls: pd.DataFrame, subject: Subject) -> list[str]:
    """For the first method, and for the same with a proof."""
    if ours(calls).empty or not baselines_in(calls):
        return []
    baseline = baselines_in(calls)[0]
    title = subject.title_of(baseline)
    first = ours(calls).iloc[0]
    goal = " to a known target" if first["experiment"] == TO_TARGET else ""
    sentences = []
    for method in (first["method"], first["method"] + WITH_PROOF):
        own = calls[calls["method"] == method]
        if own.empty:
            continue
        speed = speed_text(own, baseline)
        if method == first["method"]:
            claim = (
                f"The {first['side']} is {speed} as fast{goal} as {title}, sparsifying included."
            )
        else:
            claim = f"With certify=True it is {speed} as fast."
        sentences.append(
            f"{claim} Its tour was the longer in {share(longer_than(own, baseline))} runs, and "
            f"proved optimal in {share(own['status'] == OPTIMAL)}."
        )
    return sentences


def _about_bounds(calls: pd.DataFrame) -> list[str]:
    if ours(calls).empty:
        return []
    own = calls[calls["method"] == ours(calls)["method"].iloc[0]]
    bounded = own[own["proved_gap"].notna()]
    if bounded.empty:
        return []
    gap, proved_gap = (number(bounded[name].max(), 3, "%") for name in ("gap", "proved_gap"))
    return [
        f"The reference is no known optimum on {bounded['instance'].nunique()} of "
        f"{own['instance'].nunique()} instances. There our tours are at most {gap} above the best "
        f"tour, and proved to be within {proved_gap} of optimal."
    ]


def _about_losses(runs: pd.DataFrame, graph: str) -> list[str]:
    """The whole graph, beside the paper's at the nearest density, on the same instances."""
    recall = of_experiment(runs, RECALL).dropna(subset="edges")
    own = recall[recall["method"] == graph]
    if own.empty:
        return []
    points = recall_points(recall[recall["instance"].isin(own["instance"])])
    whole = points.loc[graph]
    sentence = (
        f"Your graph {graph} has {number(whole['density'])} edges per node, and loses "
        f"{number(whole['lost_edges'], 0)} of the reference tours' edges, on "
        f"{number(whole['n'], 0)} cities in all."
    )
    papers = points[(points["graph"] == PAPERS) & (points["n"] == whole["n"])]
    if len(papers):
        nearest = papers.loc[(papers["density"] - whole["density"]).abs().idxmin()]
        sentence += (
            f" The paper's loses {number(nearest['lost_edges'], 0)} at "
            f"{number(nearest['density'])} edges per node."
        )
    return [sentence]


def _about_graph(runs: pd.DataFrame, subject: Subject, graph: str, name: str) -> list[str]:
    """The time to the optimum where that was measured, since no graph shortens LKH's trials."""
    for experiment, goal in ((ALONE_TO_OPTIMUM, " to the optimum"), (ALONE, "")):
        alone = of_experiment(runs, experiment)
        own = alone[alone["method"] == graph]
        if own.empty or not baselines_in(alone):
            continue
        baseline = baselines_in(alone)[0]
        title = subject.title_of(baseline)
        return [
            f"With {name} alone, the solver is {speed_text(own, baseline)} as fast{goal} as "
            f"{title}, sparsifying included. Its tour was the longer in "
            f"{share(longer_than(own, baseline))} runs."
        ]
    return []
