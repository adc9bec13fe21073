"""`sparsify`: check the options, run a method, and finish the graph."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .checks import one_of, real_number, whole_number
from .connectivity import require_enough_roads, roads
from .distances import Space, edge_lengths
from .draft import Draft
from .edges import ascending, city_ranks
from .errors import InputError, NoTourError
from .formats.loading import as_instance
from .frequency.elimination import Elimination, eliminate
from .graph import Graph
from .instances.instance import Instance
from .methods import local_edges, nearest_edges, voted_edges
from .names import METHODS
from .spots import find_spots
from .tours.build import polished
from .tours.terrain import new_terrain
from .workers import Workers, default_threads

Method = Callable[[Space, int, int, Workers], Draft]

NEAR_LINEAR: dict[str, Method] = {"auto": voted_edges, "local": local_edges, "knn": nearest_edges}
DEFAULT_EDGES_PER_NODE = 5  # for "local" and "knn"
KEPT_WHOLE = 10  # up to this many cities, "auto" has nothing to gain and keeps every edge
THREADED_FROM = 250


@dataclass(frozen=True)
class Options:
    """The checked options of `sparsify`."""

    method: str = "auto"
    seed: int = 0
    edges_per_node: float | None = None
    cycles: int | None = None
    samples: int | str | None = None
    jitter: float | None = None
    connect: bool = True

    def __post_init__(self) -> None:
        one_of("method", self.method, METHODS)
        whole_number("seed", self.seed, 0)
        if self.edges_per_node is not None:
            real_number("edges_per_node", self.edges_per_node, 1)
        for name in ("cycles", "samples", "jitter"):
            if getattr(self, name) is not None and self.method != "frequency":
                raise InputError(f'{name} applies to method="frequency" only; drop it.')
        if self.cycles is not None:
            whole_number("cycles", self.cycles, 0)
            if self.edges_per_node is not None:
                raise InputError("Give cycles or edges_per_node, not both.")


def sparsify(
    instance: Any,
    method: str = "auto",
    seed: int = 0,
    *,
    edges_per_node: float | None = None,
    cycles: int | None = None,
    samples: int | str | None = None,
    jitter: float | None = None,
    connect: bool = True,
    threads: int | None = None,
) -> Graph:
    """Cut an instance (or a path, tsplib95 problem or DataFrame) down to its candidate edges.

    `method` is "auto" (local frequency cycles, then tour voting), "local", "knn", or "frequency"
    (the paper's algorithm). `edges_per_node` caps the size. `connect=False` adds no tour.

    "frequency" ends by the paper's stop rule unless `cycles` or `edges_per_node` is given.
    `samples` is the number of quadrilaterals per edge or "all"; `jitter` scales the tie noise.

    The same `seed` gives the same graph on any number of `threads` (default: all cores).
    """
    options = Options(method, seed, edges_per_node, cycles, samples, jitter, connect)
    count = default_threads() if threads is None else whole_number("threads", threads, 1)
    graph = build_graph(as_instance(instance), options, Workers(count))
    if connect and graph.tour is None:
        raise NoTourError(
            "Found no tour over the roads of this matrix, and there may be none. Add roads, let "
            "adapters.solve search harder, or pass connect=False."
        )
    return graph


def build_graph(
    instance: Instance, options: Options, workers: Workers, method: Method | None = None
) -> Graph:
    """Like `sparsify`, but the graph has no tour if none was found over a matrix's roads."""
    n, seed = instance.n, int(options.seed)
    if options.connect:
        require_enough_roads(instance)
    if n < THREADED_FROM and options.method != "frequency":
        workers = replace(workers, threads=1)
    budget = None if options.edges_per_node is None else int(min(options.edges_per_node, n) * n)
    if options.method == "frequency" and n >= 4:
        draft = _by_frequency(instance, options, budget, workers).tidied()
    else:
        if budget is None and options.method != "auto":
            budget = DEFAULT_EDGES_PER_NODE * n
        method = method or NEAR_LINEAR.get(options.method, nearest_edges)
        draft = _on_spots(instance, method, budget or n, seed, workers)
        if options.method == "auto" and n <= KEPT_WHOLE:
            draft = _completed(instance, draft)
        draft = (draft if options.connect else replace(draft, tour=None)).tidied()
        draft = draft if budget is None else draft.trimmed(n, budget)
    draft = replace(draft, details={"seed": seed, **draft.details})
    return Graph.from_draft(instance, draft, options.method)


def _by_frequency(
    instance: Instance, options: Options, budget: int | None, workers: Workers
) -> Draft:
    jitter = 1.0 if options.jitter is None else options.jitter
    run = Elimination(instance, options.samples, jitter, options.seed, workers)
    if not options.connect:
        return eliminate(run, options.cycles, budget, None)
    guide = _on_spots(instance, nearest_edges, instance.n, options.seed, workers)
    return replace(eliminate(run, options.cycles, budget, guide.tour), penalties=guide.penalties)


def _on_spots(
    instance: Instance, method: Method, budget: int, seed: int, workers: Workers
) -> Draft:
    spots = find_spots(instance.space)
    count = len(spots.first)
    if count < 4:
        edges = np.column_stack(np.triu_indices(count, 1))
        return spots.spread(Draft(edges, np.ones(len(edges)), np.arange(count), np.zeros(count)))
    draft = spots.spread(
        method(spots.space, max(count, budget * count // instance.n), seed, workers)
    )
    return draft if instance.missing_length == np.inf else _rerouted(instance, draft, seed, workers)


def _rerouted(instance: Instance, draft: Draft, seed: int, workers: Workers) -> Draft:
    """Search on, with ever more kicks, while the tour uses a road that does not exist."""
    n, tour = instance.n, draft.tour
    assert tour is not None
    if np.isfinite(instance.tour_length(tour)):
        return draft
    edges = roads(instance)
    edges = edges[city_ranks(n, edges, ascending(edge_lengths(instance.space, edges))) < 30]
    terrain = new_terrain(instance.space, np.zeros(n), edges)
    for kicks in (n, 4 * n, 16 * n, 64 * n):
        tour = polished(terrain, tour, kicks, seed, workers)
        if np.isfinite(instance.tour_length(tour)):
            break
    return replace(draft, tour=tour)


def _completed(instance: Instance, draft: Draft) -> Draft:
    edges = roads(instance)
    scores = np.append(draft.scores, np.zeros(len(edges)))
    return replace(draft, edges=np.concatenate((draft.edges, edges)), scores=scores)
