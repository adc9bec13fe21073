"""Solving large instances."""

import math
import pickle
import time
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from adapters.solving.call import solve
from adapters.solving.options import checked_options
from adapters.solving.pipeline import solve_quietly
from sparsify_plugin.errors import SolverError
from sparsify_plugin.heuristics import Decomposition, Subproblem
from sparsify_plugin.io import load
from sparsify_plugin.problem import Instance
from sparsify_plugin.sparsifier import lower_bound, sparsify

from ..cases.finding import named_cases
from ..families import SIDE, generate
from ..runs.measure import warm_up
from ..runs.subjects import POPMUSIC
from ..tables import Table, number
from .growth import in_new_process, peak_bytes
from .harness import measured, side
from .suites import FRESH, LARGEST, LKH, PLAIN_CALL

ASYMPTOTE = 0.7124  # of an optimal tour of uniform points, over the root of cities times area


FAST_TSP_UP_TO = 20_000  # cities; it needs the whole matrix
FAST_TSP_LONGEST = 65_535  # it refuses more; a cap, unlike scaling, keeps the short edges exact


def fast_tsp_length(instance: Instance, seconds: float) -> float:
    """The pip package fast-tsp, given this time once it has its matrix; NaN if it cannot run."""
    if find_spec("fast_tsp") is None or instance.n > FAST_TSP_UP_TO:
        return math.nan
    import fast_tsp

    matrix = np.minimum(instance.matrix(), FAST_TSP_LONGEST).astype(np.int64)
    return instance.tour_length(fast_tsp.find_tour(matrix, seconds))


def percent_above(length: Any, optimum: Any) -> Any:
    """The gap."""
    return 100 * (length / optimum - 1)


def peers(folder: Path, out: Path) -> Table:
    """The default call, and fast-tsp with the time that it took."""
    cases = {case.name: case for case in named_cases(folder, dict.fromkeys(PLAIN_CALL + LKH))}
    return [
        {
            "instance": run.instance,
            "wall s": number(run.seconds),
            "our gap": number(run.gap, 4, "%"),
        }
        | {
            "fast-tsp gap": number(
                percent_above(
                    fast_tsp_length(cases[run.instance].instance(), run.seconds),
                    run.reference_length,
                ),
                4,
                "%",
            )
        }
        for run in measured(list(cases.values()), [side("default")], out).itertuples()
    ]


def large(folder: Path, out: Path) -> Table:
    """A second per 1,000 cities, for us, for LKH with POPMUSIC, and for fast-tsp."""
    warm_up("lkh", "auto")
    rows = []
    for name, optimum in LARGEST.items():
        instance = load(folder / f"{name}.tsp")
        options = partial(checked_options, "lkh", FRESH, time_limit=(seconds := instance.n / 1000))
        ours = solve_quietly(instance, "auto", options())
        theirs = solve_quietly(instance, "full", options(lkh_parameters=POPMUSIC))
        lengths = {
            "our gap": ours.length,
            "POPMUSIC gap": math.nan if theirs.improvised else theirs.length,
            "fast-tsp gap": fast_tsp_length(instance, seconds),
        }
        rows.append(
            {"instance": name, "limit s": number(seconds, 1), "our s": number(ours.seconds, 1)}
            | {
                side: number(percent_above(length, optimum), 3, "%")
                for side, length in lengths.items()
            }
        )
    return rows


def _plain_call(family: str, n: int, threads: int | None) -> tuple[float, dict[str, object]]:
    """The tour's length, and its costs. Time outside the cells is what no cluster can share."""
    warm_up("lkh", "auto")
    improved, waves, sizes = Decomposition._improved, list[float](), list[int]()

    def metered(passes: Decomposition, cells: list[Subproblem], *others: Any) -> Any:
        began = time.perf_counter()
        sizes.extend(len(pickle.dumps(cell)) for cell in cells)
        found = improved(passes, cells, *others)
        waves.append(time.perf_counter() - began)
        return found

    with patch.object(Decomposition, "_improved", metered):
        solution = solve(generate(family, n, FRESH), seed=FRESH, threads=threads)
    return solution.length, {
        "wall s": number(solution.seconds, 1),
        "CPU s": number(solution.cpu_seconds, 1),
        "outside cells s": number(solution.seconds - sum(waves) if waves else math.nan, 1),
        "cells": len(sizes),
        "kB per cell": number(sum(sizes) / len(sizes) / 1e3 if sizes else math.nan, 0),
        "peak GB": number(peak_bytes() / 1e9),
    }


def solve_scale(folder: Path, out: Path) -> Table:
    """The plain call from 10,000 cities to a million, and on one core at 100,000."""
    rows = []
    sizes: list[tuple[int, int | None]] = [(n, None) for n in (10_000, 100_000, 1_000_000)]
    for family, (n, threads) in [
        *product(("uniform", "clustered"), sizes),
        ("uniform", (100_000, 1)),
    ]:
        length, costs = in_new_process(_plain_call, family, n, threads)
        reference = ASYMPTOTE * SIDE * n**0.5
        if family != "uniform":
            reference = lower_bound(generate(family, n, FRESH)) if n <= 100_000 else math.nan
        rows.append(
            {
                "instance": f"{family}:{n}",
                "threads": threads or "all",
                **costs,
                "above asymptote or bound": number(percent_above(length, reference), 2, "%"),
            }
        )
    return rows


def limits(folder: Path, out: Path) -> Table:
    """How well short time limits hold at a million cities, and what they give."""
    warm_up("lkh", "auto")
    instance, rows = generate("uniform", 1_000_000, FRESH), []
    for seconds in (5, 10, 30):
        began = time.perf_counter()
        length = solve(instance, seed=FRESH, time_limit=seconds).length
        rows.append(
            {
                "limit s": seconds,
                "wall s": number(time.perf_counter() - began, 1),
                "above asymptote": number(
                    percent_above(length, ASYMPTOTE * SIDE * instance.n**0.5), 2, "%"
                ),
            }
        )
    return rows


def _network_call(n: int) -> dict[str, object]:
    points = generate("uniform", n, FRESH)
    edges = sparsify(points, "knn").edges
    instance = Instance.from_edges(edges, points.lengths(edges))
    try:
        outcome = solve_quietly(instance, "auto", checked_options(time_limit=30)).status
    except SolverError:
        outcome = "no tour found"
    return {
        "cities": n,
        "edges": len(edges),
        "after 30 s": outcome,
        "peak GB": number(peak_bytes() / 1e9),
    }


def network(folder: Path, out: Path) -> Table:
    """The memory that a network of 100,000 cities and 500,000 roads takes."""
    return [in_new_process(_network_call, 100_000)]
