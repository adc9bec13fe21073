"""A search with LKH (Helsgaun, EJOR 126(1), 2000): how long it goes on, and from which tour."""

import math
from collections.abc import Mapping

import numpy as np

from sparsify_plugin._runtime import Array, OutOfTimeError
from sparsify_plugin.io.solver_files.lkh import setup_for
from sparsify_plugin.io.solver_files.lkh_scaling import is_coarse
from sparsify_plugin.problem import Graph
from sparsify_plugin.search import SPARSIFIER, Start, candidate_lists, polished
from sparsify_plugin.solving.state import Proof, SolverSearch

from ..._process.job import new_job
from .. import LKH_RUNS
from .job import run_lkh
from .output import Watcher
from .parameters import KEPT_BY_US

# From a tour this good, a few double bridges per trial are cheaper than LKH's own random walk.
POLISHING = {"GAIN23": "NO", "KICK_TYPE": 4, "KICKS": 10}

# How long LKH goes on from a tour that has been searched for
FEWEST_TRIALS = 3  # however little the tours differ
TRIALS_PER_PERCENT = 400  # of doubt
MOST_TRIALS = 50  # more seldom find anything on so few edges
FULL_TRIALS_UP_TO = 3000  # cities; beyond, each trial is so long that there are fewer
MATRIX_UP_TO = 3000  # cities; handing over a matrix takes six times its memory
SECONDS_PER_PAIR = 5e-9  # measured: it first fills a matrix
SECONDS_PER_CITY_AND_TRIAL = 5e-6  # measured

ENDLESS_RUNS = 1_000_000


def run(search: SolverSearch, start: Start) -> Proof:
    """Search on the graph: briefly if its tour is already good, and else as LKH would."""
    if start.doubt is None:
        _whole_search(search, start.graph)
    elif search.best.tour is None:
        _search(search, start.graph, None, {"RUNS": search.runs or LKH_RUNS})
    elif not search.on_target:
        _polish(search, start, start.doubt)
    return Proof()


def _polish(search: SolverSearch, start: Start, doubt: float) -> None:
    """The more doubt there is about the tour, the more trials it gets."""
    n = search.instance.n
    asked_for = not search.options.keys().isdisjoint({"runs", "trials", "lkh_parameters"})
    wanted = FEWEST_TRIALS + TRIALS_PER_PERCENT * 100 * doubt
    trials = int(min(wanted, MOST_TRIALS * min(1, FULL_TRIALS_UP_TO / n)))
    seconds = n * (n * SECONDS_PER_PAIR + trials * SECONDS_PER_CITY_AND_TRIAL)
    fits = seconds < search.seconds_left
    if search.instance.space.is_matrix and n > MATRIX_UP_TO:
        fits = False
    if asked_for or (fits and not start.settled):
        runs = search.runs if start.last and search.runs else 1
        effort = {**POLISHING, "RUNS": runs, "MAX_TRIALS": trials}
        _search(search, start.graph, search.best.tour, effort, start.number)


def _whole_search(search: SolverSearch, graph: Graph | None) -> None:
    """Search until the runs, the target or the time end it."""
    open_ended = search.runs is None and "RUNS" not in search.options.get("lkh_parameters", {})
    chasing = search.target is not None and math.isfinite(search.seconds_left)
    runs = search.runs or (ENDLESS_RUNS if chasing else LKH_RUNS)
    tour = search.best.tour if search.initial is None else search.initial
    until_agreed = graph is not None and open_ended and search.target is None
    if not search.on_target:
        _search(search, graph, tour, {"RUNS": runs}, until_agreed=until_agreed)


def _search(
    search: SolverSearch,
    graph: Graph | None,
    start: Array | None,
    effort: Mapping[str, object],
    number: int = 0,
    until_agreed: bool = False,
) -> None:
    """One LKH process. The user's own parameters override `effort`.

    `number` is the start's; above 0, an earlier search has settled a path's ends.
    """
    search.begin("lkh")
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


def _sharpen(search: SolverSearch, graph: Graph) -> None:
    """Mend, in double precision, the details that a solver's whole numbers were too coarse for."""
    best = search.best
    assert best.tour is not None
    if best.found_by != SPARSIFIER:
        lists = candidate_lists(search.instance.space, np.zeros(graph.n), graph.edges)
        kicks, workers = min(10 * graph.n, 50_000), search.workers.unhurried(1)
        search.offer(polished(lists, best.tour, kicks, search.solver_seed(), workers), "lkh")
