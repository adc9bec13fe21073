"""Figures derived from the raw rows."""

from typing import Any

import numpy as np
import pandas as pd

from ..cases.reference import BEST_FOUND
from ..runs.protocol import BASELINES, PLAIN, TO_PROOF, TO_TARGET
from ..runs.rows import ERROR, REACHED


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
    failed = (runs["experiment"] == TO_TARGET) | ~runs["status"].str.startswith("optimal")
    charged = ~runs["reached"] & failed & (runs["experiment"] != PLAIN)
    runs["wall"] = runs["seconds"].mask(charged, runs["time_limit"]).clip(lower=1e-5)
    runs["cpu"] = (
        runs["cpu_seconds"]
        .mask(charged, runs[["cpu_seconds", "time_limit"]].max(axis=1))
        .clip(lower=1e-5)
    )
    runs["charged"] = charged
    key = ["instance", "experiment", "seed"]
    for baseline in BASELINES:
        theirs = runs[key].merge(runs[runs["method"] == baseline], "left", key)
        for clock in ("wall", "cpu"):
            runs[f"{clock}_vs_{baseline}"] = theirs[clock].to_numpy(float) / runs[clock]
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
