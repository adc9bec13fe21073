"""What every form of the report says: the answer, the tables and the method."""

import json
import math
from typing import NamedTuple

import pandas as pd

from adapters.solvers import SOLVERS
from adapters.solvers.description import Solver
from adapters.solving.status import OPTIMAL

from ..runs.protocol import ALONE, BASELINES, IN_TIME
from ..runs.rows import NO_TOUR
from ..tables import Table, factor, number
from .metrics import baselines_in, open_errors, plain_calls, share, speed_text, speed_up, timed
from .questions import Question, answer, questions


class Content(NamedTuple):
    """Plain text throughout; each form does its own escaping."""

    title: str
    answer: str
    questions: list[Question]
    details: dict[str, Table]
    method: list[str]


def report_content(rows: pd.DataFrame, runs: pd.DataFrame) -> Content:
    """`runs` is `scored_runs(rows)`."""
    solver, errors = SOLVERS[rows["solver"].iloc[0]], open_errors(rows)
    details = {
        "The default call": _timings(plain_calls(runs)),
        "Time to finish" if solver.proves else "Time to equal quality": _timings(timed(runs)),
        "Quality in equal time": [
            _quality(g) for g in _groups(runs[runs["experiment"] == IN_TIME])
        ],
        "Each graph alone": _timings(runs[runs["experiment"] == ALONE]),
        "References": [_reference(group) for _, group in runs.groupby("instance", sort=False)],
        "Errors": [
            {
                "instance": row.instance,
                "method": row.method or "-",
                "seed": number(row.seed, 0),
                "reason": row.reason,
            }
            for row in errors.itertuples()
        ],
    }
    failed = f" {len(errors)} of {len(rows)} runs failed, and are left out." * bool(len(errors))
    return Content(
        f"{solver.title} on sparse graphs", answer(runs, solver) + failed, questions(runs, solver),
        {name: table for name, table in details.items() if table}, _method(rows, solver),
    )  # fmt: skip


def _timings(runs: pd.DataFrame) -> Table:
    return [_timing(group, baselines_in(runs)) for group in _groups(runs)]


def _length(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.12g}"


def _groups(runs: pd.DataFrame) -> list[pd.DataFrame]:
    """The runs of each instance and method: small instances first, and baselines before methods."""
    ordered = runs.assign(ours=~runs["method"].isin(BASELINES))
    return [group for _, group in ordered.groupby(["n", "instance", "ours", "method"])]


def _spread(runs: pd.DataFrame, baseline: str) -> str:
    _, low, high = speed_up(runs, baseline)
    spread = f" ({factor(low)[:-1]}-{factor(high)[:-1]})" if low < high else ""
    return "-" if runs["method"].iloc[0] == baseline else speed_text(runs, baseline) + spread


def _stages(runs: pd.DataFrame) -> str:
    names = {"sparsifier": "the sparsifier", **{name: each.title for name, each in SOLVERS.items()}}
    return (
        " or ".join(names.get(stage, stage) for stage in runs["found_by"].unique() if stage) or "-"
    )


def _timing(runs: pd.DataFrame, baselines: list[str]) -> dict[str, object]:
    first = runs.iloc[0]
    row: dict[str, object] = {
        "instance": first["instance"],
        "n": number(first["n"], 0),
        "method": first["method"],
        "edges": number(runs["edges"].mean(), 0),
        "per node": number(runs["edges_per_node"].mean()),
        "lost": number(runs["lost_edges"].mean(), 1),
        "length": _length(round(runs["length"].mean(), 6)),
        "gap": number(runs["gap"].mean(), 3, "%"),
        "reached": share(runs["reached"]),
        "proved": share(runs["status"] == OPTIMAL),
        "found by": _stages(runs),
        "sparsify s": number(runs["sparsify_seconds"].mean()),
        "solve s": number(runs["solve_seconds"].mean()),
    }
    row["CPU s"] = number(runs["cpu_seconds"].mean())
    return row | {f"speed-up vs {baseline}": _spread(runs, baseline) for baseline in baselines}


def _quality(runs: pd.DataFrame) -> dict[str, object]:
    first = runs.iloc[0]
    return {
        "instance": first["instance"],
        "method": first["method"],
        "seconds allowed": number(first["time_limit"]),
        "lost": number(runs["lost_edges"].mean(), 1),
        "mean gap": number(runs["gap"].mean(), 3, "%"),
        "worst gap": number(runs["gap"].max(), 3, "%"),
        "reference length reached": share(runs["at_reference"]),
        "no tour yet": share(runs["outcome"] == NO_TOUR),
    }


def _reference(runs: pd.DataFrame) -> dict[str, object]:
    first, lossy = runs.iloc[0], runs[(runs["lost_edges"] > 0) & runs["length"].notna()]
    safe = runs["safe_edges"].max()
    size = f"{number(safe, 0)} edges, {number(safe / first['n'])} per node" if safe > 0 else "-"
    return {
        "instance": first["instance"],
        "reference": first["reference_source"],
        "length": _length(first["reference_length"]),
        "best of any run": _length(runs["length"].min()),
        "length reached despite lost edges": share(lossy["at_reference"])
        if len(lossy)
        else "none lost",
        "safe graph": size,
    }


def _method(rows: pd.DataFrame, solver: Solver) -> list[str]:
    settings = json.loads(rows["settings"].iloc[0])
    goal = f"a tour within {settings['tolerance']:g}% of the reference"
    failure = "misses it"
    if solver.proves:
        goal, failure = (
            f"the reference length, with {solver.title} finished",
            "misses that length or does not finish",
        )
    lines = [
        f"The target is {goal}. A run that {failure} counts as the whole limit of "
        f"{settings['time_limit']:g} s, and a speed-up then says whether it is a bound.",
        f"Speed-ups are geometric means over instances and {rows['seed'].nunique()} seed(s), with "
        "the lowest and highest seed in brackets. Every side runs in the same kind of process.",
        "Lost edges are edges of the reference tour that a graph lacks. Where tours tie, losing "
        "one may cost nothing. A reference is known to be optimal only if it comes from a proof.",
        f"Warming up (compiling or loading kernels) took {number(rows['warm_up_seconds'].max())} s "
        "at most, and is in no other figure.",
        f"Machine: {'; '.join(rows['machine'].unique())}.",
        f"Versions: {'; '.join(rows['versions'].unique())}.",
    ]
    if settings["jobs"] > 1 or settings["cluster"]:
        lines.append("Runs shared machines with each other, which blurs their timings.")
    return lines
