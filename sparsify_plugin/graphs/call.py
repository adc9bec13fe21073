"""`sparsify` and `lower_bound`, for an instance in any of the forms that users have."""

import math
import time
from typing import Any

from .._basics import READING_OPTIONS, entry_point, real_number, whole_number
from .._runtime import Workers, compile_before_timing, default_threads
from ..errors import NoTourError
from ..io import as_instance
from ..problem import (
    Graph,
    checked_tour,
    copies_in,
    reduce_task,
    require_enough_roads,
    revisit_remedy,
)
from .methods import MethodOptions, build_graph


@entry_point(*READING_OPTIONS)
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
    """Cut an instance down to its candidate edges.

    Parameters
    ----------
    instance : Instance, or whatever `load` takes
    method : str
        "auto" (the union of many local optima), "evolved" (those tours after EAX), "local", "knn",
        "frequency" (the paper's algorithm), or "safe", which is proved to hold an optimal tour.
    seed, threads : int
        A seed gives the same graph on any number of threads; by default all cores are used.
    edges_per_node : float, optional
        Caps the size.
    cycles, samples, jitter : optional
        For "frequency": the cycles to run in place of the stop rule, the quadrilaterals per edge
        (or "all"), and the size of the noise that breaks ties.
    connect : bool
        Whether to add the edges of a tour.
    **reading
        The options of `load`.

    Returns
    -------
    Graph

    Examples
    --------
    >>> graph = sparsify([(x, x * x % 17) for x in range(30)], "knn", edges_per_node=2)
    >>> len(graph.edges), graph.holds(graph.tour)
    (60, True)
    """
    options = MethodOptions(method, seed, edges_per_node, cycles, samples, jitter, connect)
    count = _thread_count(threads)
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


@entry_point(*READING_OPTIONS)
def lower_bound(
    instance: Any,
    *,
    time_limit: float | None = None,
    tour: Any = None,
    seed: int = 0,
    threads: int | None = None,
    **reading: Any,
) -> float:
    """A length that no tour can beat, usually within a few tenths of a percent of the optimum.

    It ends by itself, after about a second per 1,000 cities.

    Parameters
    ----------
    instance : Instance, or whatever `load` takes
    time_limit : float, optional
        In seconds. However short it is, there is some bound.
    tour : array_like, optional
        A good tour, if you have one. It guides the search, and saves finding one.
    seed, threads : int
        A seed gives the same bound on any number of threads; by default all cores are used.
    **reading
        The options of `load`.

    Examples
    --------
    >>> round(lower_bound([(0, 0), (3, 0), (3, 4), (0, 4)]), 6)
    14.0
    """
    from ..proof.bound import best_bound

    compile_before_timing(time_limit)
    deadline = math.inf
    if time_limit is not None:
        deadline = time.monotonic() + real_number("time_limit", time_limit, 0)
    workers = Workers(_thread_count(threads), deadline, deadline)
    seed = whole_number("seed", seed, 0)
    task = as_instance(instance, **reading)
    # Looking for copies sorts the cities, which a short limit on a large instance cannot afford.
    has_time = time_limit is None or time_limit > 1e-5 * task.n
    reduction = reduce_task(task, copies=copies_in(task) if has_time else None)
    if tour is not None:
        tour = reduction.tour_in(checked_tour(tour, task.n))
    return reduction.bound_out(best_bound(reduction.reduced, tour, seed, workers))


def _thread_count(threads: int | None) -> int:
    return default_threads() if threads is None else whole_number("threads", threads, 1)
