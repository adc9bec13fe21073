"""`ranked_neighbours`: its checks, and whether it was given one instance or a batch."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._basics import METHODS, READING_OPTIONS, entry_point, one_of, whole_number
from ..._runtime import Workers, default_threads
from ...errors import InputError
from ...io import Batch, as_instance, load_many
from ...problem import Instance
from .lists import RankedNeighbours
from .ranking import DEFAULT_METHOD, RankingOptions, ranked_lists


@entry_point(*READING_OPTIONS)
def ranked_neighbours(
    instance: Any,
    k: int = 5,
    method: str = DEFAULT_METHOD,
    seed: int = 0,
    *,
    threads: int | None = None,
    progress: bool = True,
    **reading: Any,
) -> RankedNeighbours:
    """Each city's `k` likeliest neighbours in an optimal tour, best first.

    Parameters
    ----------
    instance : Instance, whatever `load` takes, or a batch
        A batch is a (count, n, 2) array, a batch file, or a list of instances of one size.
    k : int
        The length of each list, from 1 to n - 1.
    method : str
        One of the methods of `sparsify`. Where its graph has too few edges at a city, the nearest
        cities fill the list. "knn" gives just the nearest.
    seed, threads : int
        A seed gives the same lists on any number of threads, alone or in a batch. By default all
        cores are used.
    progress : bool
        Show a bar on a terminal.
    **reading
        The options of `load`.

    Returns
    -------
    RankedNeighbours

    Examples
    --------
    >>> ranked_neighbours(np.random.default_rng(0).random((8, 50, 2)), k=5).neighbours.shape
    (8, 50, 5)
    """
    options = RankingOptions(
        whole_number("k", k, 1), one_of("method", method, METHODS), whole_number("seed", seed, 0)
    )
    threads = default_threads() if threads is None else whole_number("threads", threads, 1)
    found = _one_or_many(instance, reading)
    if not isinstance(found, Instance):
        from .batches import rank_batch

        _require_enough_cities(found[0], options.k)
        return rank_batch(found, options, threads, progress)
    _require_enough_cities(found, options.k)
    neighbours, scores = ranked_lists(found, options, Workers(threads, quiet=not progress))
    return RankedNeighbours(
        neighbours, scores, found.known_tour, method, found.directed, found.closed
    )


def _require_enough_cities(instance: Instance, k: int) -> None:
    if k >= instance.n:
        raise InputError(
            f"k must be below the number of cities, {instance.n}, since no city is its own "
            f"neighbour; got {k}."
        )


def _one_or_many(source: Any, reading: dict[str, Any]) -> Instance | Sequence[Instance]:
    """A batch is read only as its instances are asked for."""
    if isinstance(source, Batch) or _lists_instances(source):
        return Batch(len(source), lambda index: as_instance(source[index], **reading))
    if isinstance(source, Instance):
        return as_instance(source, **reading)
    dimensions = getattr(source, "ndim", 0)
    if dimensions > 3:
        raise InputError(
            f"Give (n, 2) points, a matrix, or a batch of those; got shape {tuple(source.shape)}."
        )
    found = load_many(np.asarray(source) if dimensions == 3 else source, **reading)
    return found if isinstance(found, Batch) else found[0]


def _lists_instances(source: Any) -> bool:
    """Whether this is a list of instances, and not of one instance's rows."""
    if not isinstance(source, list | tuple) or not source:
        return False
    first = source[0]
    if isinstance(first, list | tuple):
        return bool(first) and isinstance(first[0], list | tuple | np.ndarray)
    is_graph = hasattr(first, "edges")
    return isinstance(first, Instance | str | os.PathLike) or is_graph or np.ndim(first) == 2
