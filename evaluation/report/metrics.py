"""Figures derived from the raw rows."""

import math
from typing import Any

import numpy as np
import pandas as pd

from adapters.solvers import SOLVERS
from adapters.solving.status import OPTIMAL, TIME_LIMIT

from ..cases.reference import BEST_FOUND
from ..runs.protocol import BASELINES, NO_LIMIT, PLAIN, RECALL, TO_PROOF, TO_TARGET
from ..runs.rows import ERROR, REACHED
from ..tables import factor, number


def geometric_mean(values: Any) -> float:
    """Of the values that are not NaN."""
    return float(np.exp(np.log(pd.Series(values, dtype=float)).mean()))


def scored_runs(rows: pd.DataFrame) -> pd.DataFrame:
    """The runs that raised no error, with their gaps and their speed-ups over each baseline.

    A run that misses its target is charged the whole time limit. Where the reference is only the
    best tour found, gaps are taken from the best tour of any run.
    """
    runs = rows[rows["outcome"] != ERROR].copy()
    shortest = runs.groupby("instance")["length"].transform("min")
    improved = (runs["reference_source"] == BEST_FOUND) & (shortest < runs["reference_length"])
    best = runs["reference_length"].mask(improved, shortest)
    runs["gap"] = 100 * (runs["length"] - best) / best.abs().replace(0, 1)
    runs["reached"], runs["at_reference"] = runs["outcome"] == REACHED, runs["gap"] <= 1e-9
    provers = [name for name, solver in SOLVERS.items() if solver.proves]
    proving = runs["solver"].isin(provers) & (runs["experiment"] != RECALL)
    charged = (proving | (runs["experiment"] == TO_TARGET)) & ~runs["reached"]
    charged &= runs["time_limit"] < NO_LIMIT
    runs["wall"] = runs["seconds"].mask(charged, runs["time_limit"]).clip(lower=1e-5)
    runs["cpu"] = (
        runs["cpu_seconds"]
        .mask(charged, runs[["cpu_seconds", "time_limit"]].max(axis=1))
        .clip(lower=1e-5)
    )
    runs["cut"] = charged | (runs["status"] == TIME_LIMIT)
    key, shared = ["instance", "experiment", "seed"], ["wall", "cpu", "length", "gap", "cut"]
    for baseline in BASELINES:
        own = runs[runs["method"] == baseline].astype({"cut": float})
        theirs = runs[key].merge(own, "left", key)[shared]
        # Where a baseline lacks a seed, the mean of its others stands in.
        means = runs[key].merge(own.groupby(key[:2])[shared].mean(), "left", key[:2])[shared]
        for column, values in theirs.fillna(means).items():
            runs[f"{column}_of_{baseline}"] = values.to_numpy(float)
        for clock in ("wall", "cpu"):
            runs[f"{clock}_vs_{baseline}"] = runs[f"{clock}_of_{baseline}"] / runs[clock]
    return runs


def timed(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that were timed to a target or a proof."""
    return runs[runs["experiment"].isin((TO_TARGET, TO_PROOF))]


def plain_calls(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that had no target."""
    return runs[runs["experiment"] == PLAIN]


def headline(runs: pd.DataFrame) -> pd.DataFrame:
    """The plain calls, if there are any, and else the timed runs."""
    return plain_calls(runs) if len(plain_calls(runs)) else timed(runs)


def baselines_in(runs: pd.DataFrame) -> list[str]:
    """The baselines that were run."""
    return [baseline for baseline in BASELINES if (runs["method"] == baseline).any()]


def speed_up(runs: pd.DataFrame, baseline: str, clock: str = "wall") -> tuple[float, float, float]:
    """The geometric mean over all runs; and the lowest and highest such mean of a single seed."""
    ratios = runs[f"{clock}_vs_{baseline}"]
    by_seed = ratios.groupby(runs["seed"]).agg(geometric_mean)
    return geometric_mean(ratios), by_seed.min(), by_seed.max()


def open_errors(rows: pd.DataFrame) -> pd.DataFrame:
    """The error rows, but for instances that could be read on a later attempt."""
    mended = (rows["method"] == "") & rows["instance"].isin(
        rows.loc[rows["method"] != "", "instance"]
    )
    return rows[(rows["outcome"] == ERROR) & ~mended]


def ours(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that are no baseline's."""
    return runs[~runs["method"].isin(BASELINES)]


def speed_text(runs: pd.DataFrame, baseline: str, clock: str = "wall") -> str:
    """The speed-up, as a bound if the time limit cut one side only."""
    theirs, own = (runs[f"cut_of_{baseline}"] > 0).any(), runs["cut"].any()
    value = speed_up(runs, baseline, clock)[0]
    bound = "" if theirs == own or math.isnan(value) else "at least " if theirs else "at most "
    return bound + factor(value)


def share(flags: pd.Series) -> str:
    """How many of them hold."""
    return f"{flags.sum()} of {len(flags)}"


def versus(runs: pd.DataFrame, baseline: str) -> dict[str, object]:
    """One side's runs against a baseline: the cells of a table."""
    excess = (runs["length"] - runs[f"length_of_{baseline}"]) / runs["length"].abs().replace(0, 1)
    return {
        "speed-up": speed_text(runs, baseline),
        "in CPU time": speed_text(runs, baseline, "cpu"),
        "our gap": number(runs["gap"].mean(), 4, "%"),
        "its gap": number(runs[f"gap_of_{baseline}"].mean(), 4, "%"),
        "ours longer": share(excess > 1e-9),
        "ours shorter": share(excess < -1e-9),
        "proved": share(runs["status"] == OPTIMAL),
    }
