"""A search with LKH: how long it goes on, and from which tour."""

import math
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from sparsify_plugin.graphs import Graph
from sparsify_plugin.methods import compile_crossing_beside
from sparsify_plugin.runtime import Array, OutOfTimeError
from sparsify_plugin.tours import MOST_FOR_EXACT, new_terrain, polished, rough_tour

from ...processes.job import new_job
from ..cells.passes import Passes, wants_cells
from ..evolution import Evolution, settled_exactly
from ..search import MOST_RUNS, SPARSIFIER, Proof, Search
from .job import run_lkh, setup_for
from .output import Watcher
from .parameters import KEPT_BY_US
from .scaling import is_coarse

ENDLESS_RUNS = 1_000_000
ALWAYS_FROM = 250  # cities; below, a child process costs more than a population
FEWEST_TRIALS, TRIALS_PER_PERCENT, MOST_TRIALS = 3, 400, 50
# From a tour this good, a few double bridges per trial are cheaper than LKH's own random walk.
POLISHING = {"GAIN23": "NO", "KICK_TYPE": 4, "KICKS": 10}
_LKH_WISHES = {"trials", "lkh_parameters"}
SECONDS_PER_PAIR, SECONDS_PER_CITY_AND_TRIAL = 5e-9, 5e-6  # it first measures all pairs
FULL_TRIALS_UP_TO = 3000  # cities


def plain(search: Search) -> Proof:
    """Breed a population. Then LKH searches its graph, the longer the more its tours disagree."""
    options, n = search.options, search.instance.n
    asked_for = bool(options.keys() & {"runs", *_LKH_WISHES})
    if n <= MOST_FOR_EXACT and not asked_for:
        return settled_exactly(search)
    if search.workers.threads > 1:
        compile_crossing_beside()
    if wants_cells(search):
        Passes(search).run()
        return (
            on_graph(search, search.sparsified("auto")) if options.keys() & _LKH_WISHES else Proof()
        )
    with _as_the_manual_says(search):
        evolution = Evolution(search)
        for last in evolution.rounds():
            if not (last or "target" in options):
                continue
            graph = evolution.graph()
            settled = n < ALWAYS_FROM and evolution.settled and not asked_for
            if graph.tour is None:
                _search(search, graph, None, {"RUNS": options.get("runs", MOST_RUNS)})
            elif not (settled or search.on_target):
                trials = FEWEST_TRIALS + TRIALS_PER_PERCENT * 100 * evolution.doubt
                effort = {**POLISHING, "RUNS": options.get("runs", 1) if last else 1}
                effort["MAX_TRIALS"] = trials = int(
                    min(trials, MOST_TRIALS * min(1, FULL_TRIALS_UP_TO / n))
                )
                seconds = n * (n * SECONDS_PER_PAIR + trials * SECONDS_PER_CITY_AND_TRIAL)
                if asked_for or seconds < search.seconds_left:
                    _search(search, graph, graph.tour, effort, len(evolution.champions))
    return Proof()


def on_graph(search: Search, graph: Graph | None) -> Proof:
    """Search on `graph` (None: the complete one) until the runs, target or time end it."""
    options = search.options
    open_ended = "runs" not in options and "RUNS" not in options.get("lkh_parameters", {})
    chasing = "target" in options and math.isfinite(search.seconds_left)
    runs = options.get("runs", ENDLESS_RUNS if chasing else search.most_runs)
    start = search.best.tour if search.initial is None else search.initial
    until_agreed = graph is not None and open_ended and "target" not in options
    with _as_the_manual_says(search):
        if not search.on_target:
            _search(search, graph, start, {"RUNS": runs}, until_agreed=until_agreed)
    return Proof()


@contextmanager
def _as_the_manual_says(search: Search) -> Iterator[None]:
    """elkai's LKH mishandles TOTAL_TIME_LIMIT, so the clock is kept here. Any tour then counts."""
    limit = search.options.get("lkh_parameters", {}).get("TOTAL_TIME_LIMIT", math.inf)
    workers, deadline = search.workers, time.monotonic() + float(limit)
    if deadline >= workers.deadline:
        yield
        return
    search.workers = replace(workers, deadline=deadline)
    try:
        yield
    except OutOfTimeError:
        workers.check()
        if search.best.tour is None:
            search.offer(rough_tour(search.instance))
    finally:
        search.workers = workers


def _search(
    search: Search,
    graph: Graph | None,
    start: Array | None,
    effort: Mapping[str, object],
    number: int = 0,
    until_agreed: bool = False,
) -> None:
    """One LKH process. The user's own parameters override `effort`.

    `number` counts the populations before it; after one, a path's ends are settled.
    """
    parameters = {**effort, "SEED": search.solver_seed(number), "TRACE_LEVEL": 1}
    parameters["OUTPUT_TOUR_FILE"] = "best.$"  # LKH puts the cost in place of the $
    if "trials" in search.options:
        parameters["MAX_TRIALS"] = search.options["trials"]
    raw = search.options.get("lkh_parameters", {})
    parameters |= {key: value for key, value in raw.items() if key not in KEPT_BY_US}
    scaled, setup = setup_for(search.instance, graph, start, search.best.tour, keep_ends=number > 0)
    search.workers.check()
    with new_job() as job:
        watcher = Watcher(search, job.folder, until_agreed)
        tour = run_lkh(job, setup.updated(parameters), search.workers, watcher)
    search.solver_cpu.append(job.cpu_seconds)
    search.offer(tour, "lkh")
    if tour is None and not watcher.satisfied:
        raise OutOfTimeError
    if graph is not None and is_coarse(search.instance, scaled, search.best.tour):
        _sharpen(search, graph)


def _sharpen(search: Search, graph: Graph) -> None:
    """Mend, in double precision, the details that a solver's whole numbers were too coarse for."""
    best = search.best
    assert best.tour is not None
    if best.found_by != SPARSIFIER:
        terrain = new_terrain(search.instance.space, np.zeros(graph.n), graph.edges)
        kicks, workers = min(10 * graph.n, 50_000), search.workers.unhurried(1)
        search.offer(polished(terrain, best.tour, kicks, search.solver_seed(), workers), "lkh")
