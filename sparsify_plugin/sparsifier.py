"""`sparsify` and `lower_bound`, for an instance in any of the forms that users have."""

from typing import Any

from .basics import whole_number
from .errors import NoTourError
from .formats import as_instance
from .graphs import Graph, require_enough_roads, revisit_remedy
from .methods import MethodOptions, build_graph, reduce_task
from .runtime import Workers, default_threads
from .steps import held_karp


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
    **reading: Any,
) -> Graph:
    """Cut an instance (or a path, tsplib95 problem or DataFrame) down to its candidate edges.

    `method` is "auto" (local frequency cycles, then tour voting), "evolved" (the voting tours
    are crossed), "local", "knn", or "frequency" (the paper's algorithm).
    `edges_per_node` caps the size. `connect=False` adds no tour.

    "frequency" ends by the paper's stop rule unless `cycles` or `edges_per_node` is given.
    `samples` is the number of quadrilaterals per edge or "all"; `jitter` scales the tie noise.

    The same `seed` gives the same graph on any number of `threads` (default: all cores). Any
    other options are those of `load`.
    """
    options = MethodOptions(method, seed, edges_per_node, cycles, samples, jitter, connect)
    count = default_threads() if threads is None else whole_number("threads", threads, 1)
    instance = as_instance(instance, **reading)
    if connect:
        require_enough_roads(instance)
    graph = build_graph(instance, options, Workers(count))
    if connect and graph.tour is None:
        raise NoTourError(
            "Found no tour over these roads, and there may be none. Add roads, or ask for a graph "
            f"without a tour: connect=False (--no-connect). {revisit_remedy(instance)}".strip()
        )
    return graph


def lower_bound(instance: Any, **reading: Any) -> float:
    """A length that no tour can beat. It takes quadratic time, and linear memory for points."""
    reduction = reduce_task(as_instance(instance, **reading))
    return reduction.length_out(held_karp(reduction.reduced, Workers()))
