"""The graphs that a comparison judges: a method's, LKH's own candidates, and the user's."""

from dataclasses import replace
from typing import Any

import numpy as np

from adapters._process.job import new_job
from adapters.solvers.lkh.job import run_lkh
from sparsify_plugin._basics import METHODS
from sparsify_plugin._runtime import Array, Workers
from sparsify_plugin.graphs.methods import MethodOptions, build_graph
from sparsify_plugin.io.solver_files.lkh import setup_for
from sparsify_plugin.problem import Graph, Instance, ScoredEdges, edge_lengths, reduce_task, union
from sparsify_plugin.search.candidates import neighbourhood

from .own_graphs import own_graph
from .protocol import LKH_CANDIDATES


def graph_named(name: str, instance: Instance, options: MethodOptions, workers: Workers) -> Graph:
    """`options` apply if it is a method. Raises `OutOfTimeError` at the workers' deadline."""
    if name == LKH_CANDIDATES:
        return lkh_candidates(instance, options.seed, workers)
    if name not in METHODS:
        return _cut_down(own_graph(name, instance), instance, options.edges_per_node)
    connect = options.connect or name == "safe"
    return build_graph(instance, replace(options, method=name, connect=connect), workers)


def _cut_down(graph: Graph, instance: Instance, edges_per_node: float | None) -> Graph:
    """By the rule that cuts our own graphs: each city's best edges first, and then by score."""
    if edges_per_node is None:
        return graph
    best = ScoredEdges(graph.edges, graph.scores).trimmed(graph.n, int(edges_per_node * graph.n))
    return Graph.from_draft(instance, best, graph.method)


def lkh_lists(instance: Instance, seed: int, workers: Workers) -> list[list[int]]:
    """Each city's candidates by alpha-nearness, when LKH says that its preprocessing is over.

    The instance must be closed and symmetric.
    """
    _, setup = setup_for(instance, None, None)
    setup = setup.updated({"CANDIDATE_FILE": "own", "TRACE_LEVEL": 1, "SEED": seed + 1})
    with new_job() as job:
        run_lkh(job, setup, workers, lambda line: line.startswith("Preprocessing time"))
        workers.check()
        lines = (job.folder / "own").read_text(encoding="utf-8").splitlines()[1 : instance.n + 1]
    # A line has the city, its parent in the tree, a count, and then each candidate and its alpha.
    return [[int(word) - 1 for word in line.split()[3::2]] for line in lines]


def lkh_candidates(instance: Instance, seed: int, workers: Workers) -> Graph:
    """The edges of `lkh_lists`, for any kind of instance."""
    reduction = reduce_task(instance)
    lists = lkh_lists(reduction.reduced, seed, workers)
    edges = [(city, other) for city, others in enumerate(lists) for other in others]
    return Graph.from_edges(instance, reduction.edges_out(union(np.array(edges)))[0])


def has_ties(instance: Instance, tour: Array) -> bool:
    """Whether moving one city, or reversing a stretch, leaves the length as it is.

    Each move is one that brings in an edge AC between near cities.
    """
    reduction = reduce_task(instance)
    space, tour = reduction.reduced.space, reduction.tour_in(tour)
    n = len(tour)
    if n < 6:
        return False
    place = np.argsort(tour)
    before, after = np.roll(tour, 1)[place], np.roll(tour, -1)[place]
    edges = neighbourhood(space, Workers(1)).edges
    a, c = edges[(after[edges[:, 0]] != edges[:, 1]) & (before[edges[:, 0]] != edges[:, 1])].T

    def total(*pairs: tuple[Array, Array]) -> Any:
        return sum(edge_lengths(space, np.column_stack(pair)) for pair in pairs)

    for side in (before, after):
        if (total((a, c), (side[a], side[c])) == total((a, side[a]), (c, side[c]))).any():
            return True
    with_a_moved = total((before[a], after[a]), (c, a), (a, after[c]))
    return bool((with_a_moved == total((before[a], a), (a, after[a]), (c, after[c]))).any())
