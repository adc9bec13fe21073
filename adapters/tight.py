"""The graph for Concorde: well-voted edges, and the edges of several short, different searches.

Concorde gains nothing from three edges per city, and a great deal from about 1.3.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sparsify_plugin.arrays import Array
from sparsify_plugin.draft import Draft
from sparsify_plugin.edges import locate, tour_edges, union
from sparsify_plugin.graph import Graph
from sparsify_plugin.scaling import for_lkh
from sparsify_plugin.tours.build import greedy_tour, polished
from sparsify_plugin.tours.terrain import new_terrain
from sparsify_plugin.workers import Workers

from .job import new_job
from .libraries import is_installed
from .lkh import lkh_setup, run_lkh
from .search import Search

VOTE_SHARE = 0.3
SCOUTS = 12
SCOUT_EFFORT = {"RUNS": 1, "MAX_TRIALS": 6, "MOVE_TYPE": 5}  # few deep trials miss fewest edges
AGREEING_SCOUTS = 5
ROUND = 2  # scouts between looks at their agreement; fixed, so that threads change nothing
OWN_KICKS = 10  # per city, for a scout without LKH

Scout = Callable[[int], Array | None]


def tight_graph(search: Search, voted: Graph) -> Graph:
    """Narrow the voted graph. The option `width` asks for more scouts and fewer votes."""
    width = search.options.width or 1.0
    tours = _scout(search, voted, round(SCOUTS * width), round(AGREEING_SCOUTS * width))
    assert search.tour is not None
    scouted = union(*map(tour_edges, [*tours, search.tour]))
    kept = voted.scores >= VOTE_SHARE / width**2
    rows = locate(voted.edges, scouted)
    edges = np.concatenate((voted.edges[kept], scouted))
    scores = np.append(voted.scores[kept], np.where(rows < 0, 0.0, voted.scores[rows]))
    details = {**voted.details, "scouts": len(tours), "width": width}
    draft = Draft(edges, scores, search.tour, voted.penalties, voted.cycles, details)
    return Graph.from_draft(search.instance, draft.tidied(), "tight")


def _scout(search: Search, graph: Graph, most: int, agreeing: int) -> list[Array]:
    """Tours of up to `most` short searches; fewer once `agreeing` of them share the best length."""
    scout = _lkh_scout(search, graph) if is_installed("lkh") else _own_scout(search, graph)
    pool = Workers(min(search.workers.threads, ROUND), deadline=search.workers.deadline)
    tours: list[Array] = []
    lengths: list[float] = []
    for first in range(0, most, ROUND):
        found = [tour for tour in pool.map(scout, range(first, first + ROUND)) if tour is not None]
        tours += found
        lengths += [search.offer(tour) for tour in found]
        if search.workers.hurried or np.isclose(lengths, search.length, 1e-12, 0).sum() >= agreeing:
            break
    return tours


def _shaken(graph: Graph, seed: int) -> Graph:
    """Scouts that all follow one ranking fall into the same local optimum, and miss edges."""
    return replace(
        graph, scores=graph.scores * np.random.default_rng(seed).random(len(graph.scores))
    )


def _lkh_scout(search: Search, graph: Graph) -> Scout:
    scaled = for_lkh(search.instance, search.tour)
    problem = lkh_setup(scaled, None, None)

    def scout(number: int) -> Array | None:
        seed = search.solver_seed(number + 1)
        setup = problem.on_graph(_shaken(graph, seed), scaled, None)
        setup = setup.updated({**SCOUT_EFFORT, "SEED": seed})
        with new_job() as job:
            tour = run_lkh(job, setup, search.workers, search.echo)
        search.solver_cpu.append(job.cpu_seconds)
        return tour

    return scout


def _own_scout(search: Search, graph: Graph) -> Scout:
    space = search.instance.space
    assert graph.penalties is not None
    terrain = new_terrain(space, graph.penalties, graph.edges)

    def scout(number: int) -> Array:
        seed = search.solver_seed(number + 1)
        start = greedy_tour(space, graph.edges[np.argsort(-_shaken(graph, seed).scores)])
        return polished(terrain, start, OWN_KICKS * graph.n, seed, search.workers)

    return scout
