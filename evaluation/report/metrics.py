"""Figures derived from the raw rows."""

import math
import time
from typing import Any

import numpy as np
import pandas as pd

from sparsify_plugin.solving.status import OPTIMAL, TIME_LIMIT

from ..cases.reference import BEST_FOUND
from ..runs.protocol import NO_LIMIT
from ..runs.rows import ERROR, REACHED
from ..runs.subjects import (
    ALONE_TO_OPTIMUM,
    BASELINES,
    PLAIN,
    RECALL,
    SUBJECTS,
    TO_PROOF,
    TO_TARGET,
)
from ..tables import factor, number, share
from .names import side_name

# Rows are rounded to 1e-5 s, and a ratio must not divide by 0. On Windows, a tick may take 16 ms.
SHORTEST_TIME = max(1e-5, time.get_clock_info("monotonic").resolution)


def geometric_mean(values: Any) -> float:
    """Of the values that are not NaN."""
    return float(np.exp(np.log(pd.Series(values, dtype=float)).mean()))


def median_count(counts: pd.Series) -> float:
    """The median over seeds; of two middle values the higher, so that it is a count too."""
    return float(counts.quantile(0.5, "higher"))


def scored_runs(rows: pd.DataFrame) -> pd.DataFrame:
    """The runs that raised no error, with their gaps and their speed-ups over each baseline.

    A run that misses its target is charged the whole time limit. Where the reference is only the
    best tour found, gaps are taken from the best tour of any run.
    """
    runs = rows[rows["outcome"] != ERROR].copy()
    runs["side"] = list(map(side_name, runs["method"], runs["experiment"], runs["solver"]))
    _add_gaps(runs)
    _add_times(runs)
    for baseline in BASELINES:
        _add_baseline(runs, baseline)
    return runs


def _add_gaps(runs: pd.DataFrame) -> None:
    shortest = runs.groupby("instance")["length"].transform("min")
    runs["reference_beaten"] = shortest < runs["reference_length"]
    improved = (runs["reference_source"] == BEST_FOUND) & runs["reference_beaten"]
    best = runs["reference_length"].mask(improved, shortest)
    runs["gap"] = 100 * (runs["length"] - best) / best.abs().replace(0, 1)
    runs["reached"] = runs["outcome"] == REACHED
    runs["at_reference"] = runs["gap"] <= 1e-9

    # As in `Solution.gap`: the optimum lies between the bound and the length, and may be either.
    length, bound = runs["length"], runs["lower_bound"].astype(float)
    nearest_zero = np.minimum(length.abs(), bound.abs()).mask(length * bound <= 0, 0)
    proved_gap = 100 * (length - bound) / nearest_zero
    is_optimal = (length <= bound) | ((runs["status"] == OPTIMAL) & bound.notna())
    runs["proved_gap"] = proved_gap.mask(is_optimal, 0)


def _add_times(runs: pd.DataFrame) -> None:
    """`wall` and `cpu` are the seconds that count, and `cut` says if the limit decided them."""
    exact = [name for name, subject in SUBJECTS.items() if subject.exact]
    to_proof = runs["solver"].isin(exact) & (runs["experiment"] != RECALL)
    to_length = runs["experiment"].isin((TO_TARGET, ALONE_TO_OPTIMUM))
    charged = (to_proof | to_length) & ~runs["reached"] & (runs["time_limit"] < NO_LIMIT)
    charged_cpu = runs[["cpu_seconds", "time_limit"]].max(axis=1)
    runs["wall"] = runs["seconds"].mask(charged, runs["time_limit"]).clip(lower=SHORTEST_TIME)
    runs["cpu"] = runs["cpu_seconds"].mask(charged, charged_cpu).clip(lower=SHORTEST_TIME)
    runs["cut"] = charged | (runs["status"] == TIME_LIMIT)


def _add_baseline(runs: pd.DataFrame, baseline: str) -> None:
    """Beside each run, the baseline's figures on that instance, experiment and seed."""
    key = ["instance", "experiment", "seed"]
    figures = ["wall", "cpu", "length", "gap", "cut"]
    own = runs[runs["method"] == baseline].astype({"cut": float})
    theirs = runs[key].merge(own, "left", key)[figures]
    # Where a baseline lacks a seed, the mean of its others stands in.
    any_seed = ["instance", "experiment"]
    means = runs[key].merge(own.groupby(any_seed)[figures].mean(), "left", any_seed)[figures]
    for column, values in theirs.fillna(means).items():
        runs[f"{column}_of_{baseline}"] = values.to_numpy(float)
    for clock in ("wall", "cpu"):
        runs[f"{clock}_vs_{baseline}"] = runs[f"{clock}_of_{baseline}"] / runs[clock]


def of_experiment(runs: pd.DataFrame, experiment: str) -> pd.DataFrame:
    """The runs of one experiment."""
    return runs[runs["experiment"] == experiment]


def timed(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that were timed to a target or a proof."""
    return runs[runs["experiment"].isin((TO_TARGET, TO_PROOF))]


def headline(runs: pd.DataFrame) -> pd.DataFrame:
    """The whole calls that had no target, if there are any, and else the timed ones."""
    plain = of_experiment(runs, PLAIN)
    return plain if len(plain) else timed(runs)


def baselines_in(runs: pd.DataFrame) -> list[str]:
    """The baselines that were run."""
    return [baseline for baseline in BASELINES if (runs["method"] == baseline).any()]


def speed_up(runs: pd.DataFrame, baseline: str, clock: str = "wall") -> tuple[float, float, float]:
    """The geometric mean over all runs; and the lowest and highest such mean of a single seed."""
    ratios = runs[f"{clock}_vs_{baseline}"]
    by_seed = ratios.groupby(runs["seed"]).agg(geometric_mean)
    return geometric_mean(ratios), by_seed.min(), by_seed.max()


def open_errors(rows: pd.DataFrame) -> pd.DataFrame:
    """The error rows. Files up to version 4 keep those of instances that were mended later."""
    unreadable = rows["method"] == ""
    mended = unreadable & rows["instance"].isin(rows.loc[~unreadable, "instance"])
    return rows[(rows["outcome"] == ERROR) & ~mended]


def ours(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that are no baseline's."""
    return runs[~runs["method"].isin(BASELINES)]


def speed_text(runs: pd.DataFrame, baseline: str, clock: str = "wall") -> str:
    """The speed-up, as a bound if the time limit cut one side only."""
    value = speed_up(runs, baseline, clock)[0]
    theirs_cut = (runs[f"cut_of_{baseline}"] > 0).any()
    if theirs_cut == runs["cut"].any() or math.isnan(value):
        return factor(value)
    return f"at least {factor(value)}" if theirs_cut else f"at most {factor(value)}"


def _excess(runs: pd.DataFrame, baseline: str) -> pd.Series:
    return (runs["length"] - runs[f"length_of_{baseline}"]) / runs["length"].abs().replace(0, 1)


def longer_than(runs: pd.DataFrame, baseline: str) -> pd.Series:
    """Whether each run's tour is longer than the baseline's; or it has none, where that has one."""
    lacks_tour = runs["length"].isna() & runs[f"length_of_{baseline}"].notna()
    return (_excess(runs, baseline) > 1e-9) | lacks_tour


def versus(runs: pd.DataFrame, baseline: str, proved_gap: bool = False) -> dict[str, object]:
    """One side's runs against a baseline: the cells of a table."""
    cells: dict[str, object] = {
        "speed-up": speed_text(runs, baseline),
        "in CPU time": speed_text(runs, baseline, "cpu"),
        "our gap": number(runs["gap"].mean(), 4, "%"),
    }
    if proved_gap:
        cells["our proved gap"] = number(runs["proved_gap"].mean(), 3, "%")
    return cells | {
        "its gap": number(runs[f"gap_of_{baseline}"].mean(), 4, "%"),
        "ours longer": share(longer_than(runs, baseline)),
        "ours shorter": share(_excess(runs, baseline) < -1e-9),
        "proved": share(runs["status"] == OPTIMAL),
    }
