"""What every form of the report says: the answer, the tables and the method."""

import json
from typing import NamedTuple

import pandas as pd

from adapters.solvers import SOLVERS
from adapters.solvers.description import Solver
from adapters.solving.status import TIME_LIMIT

from ..runs.protocol import BASELINES, IN_TIME
from ..runs.rows import NO_TOUR
from ..tables import Table, factor, number
from .metrics import baselines_in, geometric_mean, open_errors, plain_calls, speed_up, timed


class Content(NamedTuple):
    """Plain text throughout; each form does its own escaping."""

    title: str
    answer: list[str]
    tables: dict[str, Table]
    method: list[str]


def report_content(rows: pd.DataFrame, runs: pd.DataFrame) -> Content:
    """`runs` is `scored_runs(rows)`."""
    solver, errors = SOLVERS[rows["solver"].iloc[0]], open_errors(rows)
    answer = [*_plain_answer(runs, solver), *_answer(runs, solver)] or [
        "No sparse run finished, so there is nothing to compare."
    ]
    if len(errors):
        answer.append(f"Failed: {len(errors)} of {len(rows)} rows, left out of these figures.")
    tables = {
        "The plain call": [
            _plain(group, baselines_in(runs)) for group in _groups(plain_calls(runs))
        ],
        "Overall": [_overall(runs, method) for method in timed(runs)["method"].unique()],
        "Time to equal quality" if not solver.proves else "Time to finish": [
            _timing(group, baselines_in(runs)) for group in _groups(timed(runs))
        ],
        "Quality in equal time": [
            _quality(g) for g in _groups(runs[runs["experiment"] == IN_TIME])
        ],
        "References": [_reference(group) for _, group in runs.groupby("instance", sort=False)],
        "Errors": [
            {
                "instance": row.instance,
                "method": row.method,
                "seed": number(row.seed, 0),
                "reason": row.reason,
            }
            for row in errors.itertuples()
        ],
    }
    title = f"{solver.title} on sparse graphs"
    return Content(
        title, answer, {name: t for name, t in tables.items() if t}, _method(rows, solver)
    )


def _groups(runs: pd.DataFrame) -> list[pd.DataFrame]:
    """The runs of each instance and method: small instances first, and baselines before methods."""
    ordered = runs.assign(ours=~runs["method"].isin(BASELINES))
    return [group for _, group in ordered.groupby(["n", "instance", "ours", "method"])]


def _share(flags: pd.Series) -> str:
    return f"{flags.sum()}/{len(flags)}"


def _spread(runs: pd.DataFrame, baseline: str, clock: str = "wall") -> str:
    mean, low, high = speed_up(runs, baseline, clock)
    return factor(mean) + (f" ({factor(low)[:-1]}-{factor(high)[:-1]})" if low < high else "")


def _plain_answer(runs: pd.DataFrame, solver: Solver) -> list[str]:
    names, calls, lines = (
        {each.name: each.title for each in solver.baselines},
        plain_calls(runs),
        [],
    )
    for method, own in calls[~calls["method"].isin(BASELINES)].groupby("method"):
        speeds = [
            f"{factor(speed_up(own, b)[0])} as fast as {names[b]}" for b in baselines_in(calls)
        ]
        gaps = "".join(
            f"; {b}: {number(calls['gap'][calls['method'] == b].mean(), 3, '%')}"
            for b in baselines_in(calls)
        )
        lines.append(
            f"The plain call ({method}): {' and '.join(speeds) or 'no baseline finished'}, "
            "everything "
            f"included. Its mean gap was {number(own['gap'].mean(), 3, '%')}{gaps}."
        )
    if cut := (calls["status"] == TIME_LIMIT).sum():
        lines.append(
            f"The time limit cut {cut} of {len(calls)} plain calls short; they would have taken "
            "longer."
        )
    return lines


def _plain(runs: pd.DataFrame, baselines: list[str]) -> dict[str, object]:
    first = runs.iloc[0]
    row: dict[str, object] = {
        "instance": first["instance"],
        "n": number(first["n"], 0),
        "method": first["method"],
        "wall s": number(runs["seconds"].mean()),
        "CPU s": number(runs["cpu_seconds"].mean()),
        "gap": number(runs["gap"].mean(), 3, "%"),
        "ended by itself": _share(runs["status"] != TIME_LIMIT),
        "found by": _stages(runs),
    }
    return row | {f"speed-up vs {baseline}": _spread(runs, baseline) for baseline in baselines}


def _stages(runs: pd.DataFrame) -> str:
    counts = runs["found_by"][runs["found_by"] != ""].value_counts()
    return ", ".join(f"{stage} {count}" for stage, count in counts.items()) or "-"


def _answer(runs: pd.DataFrame, solver: Solver) -> list[str]:
    names = {baseline.name: baseline.title for baseline in solver.baselines}
    lines, all_timed = [], timed(runs)
    for method, own in all_timed[~all_timed["method"].isin(BASELINES)].groupby("method"):
        speeds = [
            f"{factor(speed_up(own, b)[0])} as fast as {names[b]}" for b in baselines_in(runs)
        ]
        speed = " and ".join(speeds) or "no baseline finished"
        goal = "To finish" if solver.proves else "To a known target"
        lines.append(f"{goal} ({method}): {speed}, sparsifying included.")
        theirs = "".join(
            f"; {b}: {_share(all_timed['reached'][all_timed['method'] == b])}"
            for b in baselines_in(runs)
        )
        lines.append(
            f"Quality: {_share(own['reached'])} runs reached the target{theirs}. The mean gap was "
            f"{number(own['gap'].mean(), 3, '%')} and at worst {number(own['gap'].max(), 3, '%')}; "
            f"a graph lost {number(own['lost_edges'].mean(), 1)} reference edges on average."
        )
        slower = [
            f"{instance} ({factor(ratio)} of {baseline})"
            for baseline in baselines_in(runs)
            for instance, ratio in own.groupby("instance")[f"wall_vs_{baseline}"]
            .agg(geometric_mean)
            .items()
            if ratio < 1
        ]
        lines.append(f"Slower on: {', '.join(slower) or 'no instance'}.")
    return lines


def _overall(runs: pd.DataFrame, method: str) -> dict[str, object]:
    own, equal_time = timed(runs[runs["method"] == method]), runs[runs["experiment"] == IN_TIME]
    row: dict[str, object] = {"method": method, "seconds": number(geometric_mean(own["wall"]))}
    for baseline in baselines_in(runs):
        row[f"wall vs {baseline}"] = _spread(own, baseline)
        row[f"CPU vs {baseline}"] = _spread(own, baseline, "cpu")
    row["reached target"] = _share(own["reached"])
    if len(equal_time):
        flags = equal_time["at_reference"][equal_time["method"] == method]
        row["reference length in equal time"] = _share(flags)
    return row


def _timing(runs: pd.DataFrame, baselines: list[str]) -> dict[str, object]:
    first = runs.iloc[0]
    row: dict[str, object] = {
        "instance": first["instance"],
        "n": number(first["n"], 0),
        "method": first["method"],
        "edges": number(runs["edges"].mean(), 0),
        "per node": number(runs["edges_per_node"].mean()),
        "lost": number(runs["lost_edges"].mean(), 1),
        "length": f"{runs['length'].mean():.9g}",
        "gap": number(runs["gap"].mean(), 3, "%"),
        "reached": _share(runs["reached"]),
        "found by": _stages(runs),
        "sparsify s": number(runs["sparsify_seconds"].mean()),
        "solve s": number(runs["solve_seconds"].mean()),
    }
    row |= {f"speed-up vs {baseline}": _spread(runs, baseline) for baseline in baselines}
    return row | {"CPU vs full": factor(speed_up(runs, "full", "cpu")[0])}


def _quality(runs: pd.DataFrame) -> dict[str, object]:
    first = runs.iloc[0]
    return {
        "instance": first["instance"],
        "method": first["method"],
        "seconds allowed": number(first["time_limit"]),
        "lost": number(runs["lost_edges"].mean(), 1),
        "mean gap": number(runs["gap"].mean(), 3, "%"),
        "worst gap": number(runs["gap"].max(), 3, "%"),
        "reference length reached": _share(runs["at_reference"]),
        "no tour yet": _share(runs["outcome"] == NO_TOUR),
    }


def _reference(runs: pd.DataFrame) -> dict[str, object]:
    first, lossy = runs.iloc[0], runs[runs["lost_edges"] > 0]
    safe = runs["safe_edges"].max()
    size = f"{number(safe, 0)} edges, {number(safe / first['n'])} per node" if safe > 0 else "-"
    return {
        "instance": first["instance"],
        "reference": first["reference_source"],
        "length": f"{first['reference_length']:.12g}",
        "best of any run": f"{runs['length'].min():.12g}",
        "length reached despite lost edges": _share(lossy["at_reference"])
        if len(lossy)
        else "none lost",
    } | ({"safe graph": size} if SOLVERS[first["solver"]].proves else {})


def _method(rows: pd.DataFrame, solver: Solver) -> list[str]:
    settings = json.loads(rows["settings"].iloc[0])
    goal = f"a tour within {settings['tolerance']:g}% of the reference"
    failure = "misses it"
    if solver.proves:
        goal, failure = f"the reference length, with {solver.title} finished", "does not finish"
    lines = [
        f"The target is {goal}. A run that {failure} counts as the whole limit of "
        f"{settings['time_limit']:g} s, so speed-ups over such runs are lower bounds.",
        f"Speed-ups are geometric means over instances and {rows['seed'].nunique()} seed(s), with "
        "the lowest and highest seed in brackets. Every side runs in the same kind of process.",
        "Lost edges are edges of the reference tour that a graph lacks. Where tours tie, losing "
        "one may cost nothing. Only a Concorde proof shows that a reference is optimal.",
        f"Warming up (compiling or loading kernels) took {number(rows['warm_up_seconds'].max())} s "
        "at most, and is in no other figure.",
        f"Machine: {'; '.join(rows['machine'].unique())}.",
        f"Versions: {'; '.join(rows['versions'].unique())}.",
    ]
    if settings["jobs"] > 1 or settings["cluster"]:
        lines.append("Runs shared machines with each other, which blurs their timings.")
    return lines
