"""The graph for Concorde: the edges of several short, different searches, and the best others.

Concorde gains nothing from three edges per city, and a great deal from about 1.3.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sparsify_plugin.graphs import Draft, Graph
from sparsify_plugin.instances import ascending, locate, tour_edges, union
from sparsify_plugin.runtime import Array
from sparsify_plugin.steps import alpha_nearness, node_penalties, strides
from sparsify_plugin.tours import greedy_tour, new_terrain, polished

from ...processes.job import new_job
from ..lkh import SOLVER
from ..lkh.job import lkh_setup, run_lkh
from ..lkh.scaling import for_lkh
from ..search import Search

EXTRA_EDGES = 0.12  # per city, beyond the scouts'; twice as many double Concorde's time
ASCENT = np.geomspace(0.1, 0.001, 400)
ALPHA_WEIGHT = 80
SCOUTS = 12
SCOUT_EFFORT = {"RUNS": 1, "MAX_TRIALS": 6, "MOVE_TYPE": 5}  # few deep trials miss fewest edges
AGREEING_SCOUTS = 5
ROUND = 2  # scouts between looks at their agreement; fixed, so that threads change nothing
OWN_KICKS = 10  # per city, for a scout without LKH

Scout = Callable[[int], Array | None]


def tight_graph(search: Search, voted: Graph) -> Graph:
    """Narrow the voted graph. The option `width` asks for more scouts and more extra edges."""
    width = search.options.get("width", 1.0)
    tours = _scout(search, voted, round(SCOUTS * width), round(AGREEING_SCOUTS * width))
    assert search.best.tour is not None
    scouted = union(*map(tour_edges, [*tours, search.best.tour]))
    ranked = voted.edges[ascending(-_promise(search, voted))]
    extra = ranked[locate(scouted, ranked) < 0][: int(EXTRA_EDGES * width**2 * voted.n)]
    edges = np.concatenate((scouted, extra))
    rows = locate(voted.edges, edges)
    scores = np.where(rows < 0, 0.0, voted.scores[rows])
    details = {**voted.details, "scouts": len(tours), "width": width}
    draft = Draft(edges, scores, search.best.tour, voted.penalties, voted.cycles, details)
    return Graph.from_draft(search.instance, draft.tidied(), "tight")


def _promise(search: Search, graph: Graph) -> Array:
    """Rank edges by votes and by alpha-nearness after a long ascent, which is near the LP's view.

    Votes alone find few of the optimal edges that the scouts miss, since both come from tours.
    """
    space, edges = search.instance.space, graph.edges
    penalties = node_penalties(space, edges, search.workers, ASCENT, graph.penalties)
    unit = strides(graph.n, edges, graph.weights).mean() or 1.0
    alpha = alpha_nearness(space, penalties, edges) / unit
    return np.log(graph.scores + 0.01) - ALPHA_WEIGHT * alpha


def _scout(search: Search, graph: Graph, most: int, agreeing: int) -> list[Array]:
    """Tours of up to `most` short searches; fewer once `agreeing` of them share the best length."""
    scout = _lkh_scout(search, graph) if SOLVER.installed else _own_scout(search, graph)
    pool = search.workers.unhurried(min(search.workers.threads, ROUND))
    tours: list[Array] = []
    lengths: list[float] = []
    for first in range(0, most, ROUND):
        found = [tour for tour in pool.map(scout, range(first, first + ROUND)) if tour is not None]
        tours += found
        lengths += [search.offer(tour) for tour in found]
        if (
            search.workers.hurried
            or np.isclose(lengths, search.best.length, 1e-12, 0).sum() >= agreeing
        ):
            break
    return tours


def _shaken(graph: Graph, seed: int) -> Graph:
    """Scouts that all follow one ranking fall into the same local optimum, and miss edges."""
    return replace(
        graph, scores=graph.scores * np.random.default_rng(seed).random(len(graph.scores))
    )


def _lkh_scout(search: Search, graph: Graph) -> Scout:
    scaled = for_lkh(search.instance, search.best.tour)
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
