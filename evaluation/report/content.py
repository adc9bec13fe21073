"""What every form of the report says: the answer, the tables and the method."""

import json
import math
from typing import NamedTuple

import pandas as pd

from sparsify_plugin.solving.status import OPTIMAL

from ..runs.rows import NO_TOUR
from ..runs.subjects import ALONE, ALONE_TO_OPTIMUM, BASELINES, IN_TIME, PLAIN, SUBJECTS, Subject
from ..tables import Table, factor, number, share
from .answer import answer
from .metrics import (
    baselines_in,
    median_count,
    of_experiment,
    open_errors,
    speed_text,
    speed_up,
    timed,
)
from .names import side_name
from .questions import Section, questions


class Content(NamedTuple):
    """Plain text throughout; each form does its own escaping."""

    title: str
    answer: list[str]
    questions: list[Section]
    details: list[Section]
    method: list[str]


def report_content(rows: pd.DataFrame, runs: pd.DataFrame) -> Content:
    """`runs` is `scored_runs(rows)`."""
    subject = SUBJECTS[rows["solver"].iloc[0]]
    errors = _errors(open_errors(rows))
    goal = "Time to finish" if subject.exact else "Time to equal quality"
    in_time = _groups(of_experiment(runs, IN_TIME))
    to_optimum = of_experiment(runs, ALONE_TO_OPTIMUM)
    references = [_reference(own) for _, own in runs.groupby("instance", sort=False)]
    details = [
        Section("each_plain", "The call with no target", _timings(of_experiment(runs, PLAIN))),
        Section("each_timed", goal, _timings(timed(runs))),
        Section("each_equal_time", "Quality in equal time", [_quality(own) for own in in_time]),
        Section("each_graph_alone", "Each graph alone", _timings(of_experiment(runs, ALONE))),
        Section("each_graph_to_optimum", "Each graph alone, to the optimum", _timings(to_optimum)),
        Section("references", "References", references),
        Section("errors", "Errors", errors),
        Section("sides", "The sides in results.csv", _sides(runs)),
    ]
    sentences = answer(runs, subject)
    if len(errors):
        failed = list(dict.fromkeys(f"{row['instance']} ({row['side']})" for row in errors))
        sentences.append(
            f"{len(errors)} of {len(rows)} runs failed, and are in none of these figures: "
            f"{', '.join(failed[:6])}{', ...' if failed[6:] else ''}."
        )
    return Content(
        f"{subject.title} on sparse graphs",
        sentences,
        questions(runs, subject),
        [section for section in details if section.table],
        _method(rows, subject),
    )


def _errors(errors: pd.DataFrame) -> Table:
    return [
        {
            "instance": row.instance,
            "side": side_name(row.method, row.experiment, row.solver),
            "seed": number(row.seed, 0),
            "reason": row.reason,
        }
        for row in errors.itertuples()
    ]


def _sides(runs: pd.DataFrame) -> Table:
    """How to find the rows behind a name in this report."""
    experiments = runs.groupby(["side", "method"], sort=False)["experiment"].unique()
    return [
        {"side": side, "its method column": method, "its experiment column": ", ".join(own)}
        for (side, method), own in experiments.items()
    ]


def _timings(runs: pd.DataFrame) -> Table:
    baselines = baselines_in(runs)
    has_bounds = runs["lower_bound"].notna().any()
    return [_timing(group, baselines, has_bounds) for group in _groups(runs)]


def _length(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.12g}"


def _groups(runs: pd.DataFrame) -> list[pd.DataFrame]:
    """The runs of each instance and method: small instances first, and baselines before methods."""
    ordered = runs.assign(ours=~runs["method"].isin(BASELINES))
    return [group for _, group in ordered.groupby(["n", "instance", "ours", "method"])]


def _spread(runs: pd.DataFrame, baseline: str) -> str:
    """The speed-up, with its lowest and highest seed."""
    if runs["method"].iloc[0] == baseline:
        return "-"
    _, low, high = speed_up(runs, baseline)
    text = speed_text(runs, baseline)
    if low < high:
        text += f" ({factor(low).removesuffix('x')}-{factor(high).removesuffix('x')})"
    return text


def _stages(runs: pd.DataFrame) -> str:
    titles = {"sparsifier": "the sparsifier"} | {name: it.title for name, it in SUBJECTS.items()}
    stages = [titles.get(stage, stage) for stage in runs["found_by"].unique() if stage]
    return " or ".join(stages) or "-"


def _timing(runs: pd.DataFrame, baselines: list[str], proved_gap: bool) -> dict[str, object]:
    first = runs.iloc[0]
    row: dict[str, object] = {
        "instance": first["instance"],
        "n": number(first["n"], 0),
        "side": first["side"],
        "edges": number(median_count(runs["edges"]), 0),
        "per node": number(runs["edges_per_node"].mean()),
        "lost": number(median_count(runs["lost_edges"]), 0),
        "length": _length(round(runs["length"].mean(), 6)),
        "gap": number(runs["gap"].mean(), 3, "%"),
    }
    if proved_gap:
        row["proved gap"] = number(runs["proved_gap"].mean(), 3, "%")
    row |= {
        "reached": share(runs["reached"]),
        "proved": share(runs["status"] == OPTIMAL),
        "found by": _stages(runs),
        "sparsify s": number(runs["sparsify_seconds"].mean()),
        "solve s": number(runs["solve_seconds"].mean()),
        "CPU s": number(runs["cpu_seconds"].mean()),
    }
    title_of = SUBJECTS[first["solver"]].title_of
    return row | {f"speed-up vs {title_of(each)}": _spread(runs, each) for each in baselines}


def _quality(runs: pd.DataFrame) -> dict[str, object]:
    first = runs.iloc[0]
    return {
        "instance": first["instance"],
        "side": first["side"],
        "seconds allowed": number(first["time_limit"]),
        "lost": number(median_count(runs["lost_edges"]), 0),
        "mean gap": number(runs["gap"].mean(), 3, "%"),
        "worst gap": number(runs["gap"].max(), 3, "%"),
        "reference length reached": share(runs["at_reference"]),
        "no tour yet": share(runs["outcome"] == NO_TOUR),
    }


def _reference(runs: pd.DataFrame) -> dict[str, object]:
    first = runs.iloc[0]
    lossy = runs[(runs["lost_edges"] > 0) & runs["length"].notna()]
    despite_losses = share(lossy["at_reference"]) if len(lossy) else "none lost"
    safe = runs["safe_edges"].max()
    size = f"{number(safe, 0)} edges, {number(safe / first['n'])} per node" if safe > 0 else "-"
    return {
        "instance": first["instance"],
        "reference": first["reference_source"],
        "length": _length(first["reference_length"]),
        "best of any run": _length(runs["length"].min()),
        "proved lower bound": _length(runs["lower_bound"].max()),
        "length reached despite lost edges": despite_losses,
        "safe graph": size,
    }


def _method(rows: pd.DataFrame, subject: Subject) -> list[str]:
    settings = json.loads(rows["settings"].iloc[0])
    if subject.exact:
        goal = f"the reference length, with {subject.title} finished"
        failure = "misses that length or does not finish"
    else:
        goal = f"a tour within {settings['tolerance']:g}% of the reference"
        failure = "misses it"
    lines = [
        f"The target is {goal}. A run that {failure} counts as the whole limit of "
        f"{settings['time_limit']:g} s, and a speed-up then says whether it is a bound.",
        f"Speed-ups are geometric means over instances and {rows['seed'].nunique()} seed(s), with "
        "the lowest and highest seed in brackets. Every side runs in the same kind of process.",
        "Lost edges are edges of the reference tour that a graph lacks. Where tours tie, losing "
        "one may cost nothing. An .opt.tour file is taken to hold an optimal tour.",
        "A gap is measured from the reference, or from a better tour if the reference was only "
        "the best found. Where no optimum is known, the proved gap is measured from a lower bound.",
        f"Warming up (imports and kernels) took {number(rows['warm_up_seconds'].max())} s "
        "at most, and is in no other figure.",
        f"Machine: {'; '.join(rows['machine'].unique())}.",
        f"Versions: {'; '.join(rows['versions'].unique())}.",
    ]
    if settings["jobs"] > 1 or settings["cluster"]:
        lines.append("Runs shared machines with each other, which blurs their timings.")
    return lines
