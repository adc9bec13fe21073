"""Instances on which a great many tours tie: repeated addresses, and points on a line."""

import warnings
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from adapters import Solution, SolverWarning, solve
from sparsify_plugin import Instance
from sparsify_plugin._runtime import Array

from ..tables import Table, factor, number
from .suites import FRESH

SEEDS = range(FRESH, FRESH + 5)
TIGHT_SEEDS = range(FRESH, FRESH + 20)
LIMIT = 5.0  # seconds; a call that needs them has failed
SIDE = 1e4  # of the square

FORMS: dict[str, Callable[[Array], Instance]] = {
    "exact lengths": Instance.from_coordinates,
    "a matrix": lambda xy: Instance.from_matrix(Instance.from_coordinates(xy).matrix()),
    "rounded lengths": lambda xy: Instance.from_coordinates(np.rint(xy), "EUC_2D"),
}


def ties(folder: Path, out: Path) -> Table:
    """Proofs among copies, the gap on a line, and Concorde's tight graph among copies."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SolverWarning)
        return [*map(_five_copies, FORMS), _line(), _tight_graph()]


def _solved(instance: Instance, solver: str = "builtin", **options: Any) -> Solution:
    return solve(instance, solver, threads=1, time_limit=LIMIT, **options)


def _row(case: str, found: list[Solution], good: list[bool], result: str) -> dict[str, object]:
    return {
        "case": case,
        "median s": number(median(each.seconds for each in found), 4),
        "optimal": f"{sum(good)} of {len(good)}",
        "result": result,
    }


def _five_copies(form: str) -> dict[str, object]:
    """Each time is the best of three, since a proof takes only milliseconds."""

    def proof(xy: Array) -> Solution:
        instance = FORMS[form](xy)
        runs = [_solved(instance, certify=True) for _ in range(3)]
        return min(runs, key=lambda run: run.seconds)

    found, ratios = [], []
    for seed in SEEDS:
        random = np.random.default_rng(seed)
        places = SIDE * random.random((60, 2))
        found.append(proof(random.permutation(np.repeat(places, 5, axis=0))))
        ratios.append(found[-1].seconds / proof(places).seconds)
    return _row(
        f"Proof of 60 points with five copies each, {form}",
        found,
        [each.status == "optimal" for each in found],
        f"{factor(median(ratios))} the time of the 60 points; at worst {factor(max(ratios))}",
    )


def _line() -> dict[str, object]:
    """The best tour goes to one end and back."""
    found, good = [], []
    for seed in SEEDS:
        x = SIDE * np.random.default_rng(seed).random((1000, 1))
        found.append(_solved(Instance.from_coordinates(x), bound=True))
        good.append(bool(found[-1].length <= 2 * np.ptp(x) * (1 + 1e-9)))
    worst = max(np.inf if each.gap is None else each.gap for each in found)
    return _row("Bound for 1,000 points on a line", found, good, f"gap at most {worst:.4%}")


def _tight_graph() -> dict[str, object]:
    found, excess = [], []
    for seed in TIGHT_SEEDS:
        random = np.random.default_rng(seed)
        places = SIDE * random.random((200, 2))
        cities = random.permutation(np.concatenate((places, random.choice(places, 100))))
        instance = FORMS["rounded lengths"](cities)
        found.append(_solved(instance, "concorde"))
        best = _solved(instance, "concorde", certify=True).lower_bound
        excess.append(found[-1].length / best - 1 if best else np.inf)
    return _row(
        "Tight graph of 300 points, a third of them copies",
        found,
        [each <= 0 for each in excess],
        f"at most {max(excess):.4%} above the optimum",
    )
