"""A search with LKH: how long it goes on, and from which tour."""

import math

import numpy as np

from sparsify_plugin.graphs import Graph
from sparsify_plugin.runtime import OutOfTimeError
from sparsify_plugin.tours import new_terrain, polished

from ...processes.job import new_job
from ..search import Proof, Search
from .job import lkh_setup, run_lkh
from .output import Watcher
from .scaling import for_lkh, is_coarse

ENDLESS_RUNS = 1_000_000


def plain(search: Search) -> Proof:
    """Search on the quick method's graph."""
    return on_graph(search, search.sparsified("auto"))


def on_graph(search: Search, graph: Graph | None) -> Proof:
    """Search on `graph` (None: the complete one) until the runs, target or time end it."""
    options, raw = search.options, search.options.get("lkh_parameters", {})
    if search.on_target:
        return Proof()
    open_ended = "runs" not in options and "RUNS" not in raw
    chasing = "target" in options and math.isfinite(search.seconds_left)
    runs = options.get("runs", ENDLESS_RUNS if chasing else search.most_runs)
    parameters: dict[str, object] = {"RUNS": runs, "SEED": search.solver_seed(), "TRACE_LEVEL": 1}
    parameters["OUTPUT_TOUR_FILE"] = "best.$"  # LKH puts the cost in place of the $
    if "trials" in options:
        parameters["MAX_TRIALS"] = options["trials"]
    scaled = for_lkh(search.instance, search.best.tour)
    start = search.best.tour if search.initial is None else search.initial
    setup = lkh_setup(scaled, graph, start).updated(parameters | raw)
    search.workers.check()
    until_agreed = graph is not None and open_ended and "target" not in options
    with new_job() as job:
        watcher = Watcher(search, job.folder, until_agreed)
        tour = run_lkh(job, setup, search.workers, watcher)
    search.solver_cpu.append(job.cpu_seconds)
    search.offer(tour)
    if tour is None and not watcher.satisfied:
        raise OutOfTimeError
    if graph is not None and is_coarse(search.instance, scaled, search.best.tour):
        sharpen(search, graph)
    return Proof()


def sharpen(search: Search, graph: Graph) -> None:
    """Mend, in double precision, the details that a solver's whole numbers were too coarse for."""
    assert search.best.tour is not None
    terrain = new_terrain(search.instance.space, np.zeros(graph.n), graph.edges)
    kicks, workers = min(10 * graph.n, 50_000), search.workers.unhurried(1)
    search.offer(polished(terrain, search.best.tour, kicks, search.solver_seed(), workers))
