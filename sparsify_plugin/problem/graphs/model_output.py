"""The edges that a model's output stands for: a heat map, or a list of neighbours for each city."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._runtime import Array, spans
from ...errors import InputError
from ..distances import distance_rows
from ..instance import Instance
from ..numbers import LARGEST_LENGTH

CELLS_AT_A_TIME = 1_000_000  # of a dense heat map, so that a large one is not copied

Scored = tuple[Array, Array]  # (m, 2) pairs of cities, and their scores


def is_batch(output: Any) -> bool:
    """Whether a model's output has a table for each of several instances."""
    if isinstance(output, list | tuple) and output:
        first = output[0]
        return hasattr(first, "tocoo") or _numbers(first, "A model's output").ndim == 2
    return getattr(output, "ndim", 0) == 3


def best_of_heat_map(instance: Instance, heat: Any, k: int) -> Scored:
    """Each city's `k` best roads. Of two that tie, the shorter is the better.

    Unless roads are one-way, an edge scores the mean of those of its directions that have a score.
    So a heat map may be asymmetric, or fill one triangle only.
    """
    is_sparse = hasattr(heat, "tocoo")
    heat = heat if is_sparse else _numbers(heat, "A heat map")
    if heat.shape != (instance.n, instance.n):
        raise InputError(
            f"A heat map must have shape ({instance.n}, {instance.n}); got {heat.shape}. For a "
            "list of neighbours at each city, use Graph.from_neighbours."
        )
    parts = [_stored_entries(instance, heat)] if is_sparse else _high_entries(instance, heat, k)
    best = [_best_at_each_city(instance, pairs, scores, k) for pairs, scores in parts]
    pairs, scores = zip(*best, strict=True)
    return np.concatenate(pairs), np.concatenate(scores)


def _stored_entries(instance: Instance, heat: Any) -> Scored:
    entries = heat.tocoo(copy=True)
    entries.sum_duplicates()
    pairs = np.column_stack((entries.row, entries.col)).astype(np.int64)
    scores = entries.data.astype(float)
    kept = _has_score(scores, pairs[:, 0] != pairs[:, 1])
    pairs, scores = pairs[kept], scores[kept]
    if instance.directed:
        return pairs, scores
    pairs, places = np.unique(np.concatenate((pairs, pairs[:, ::-1])), axis=0, return_inverse=True)
    places = places.ravel()
    return pairs, np.bincount(places, np.tile(scores, 2)) / np.bincount(places)


def _high_entries(instance: Instance, heat: Array, k: int) -> Iterator[Scored]:
    """For some rows at a time: the entries that are at least the k-th highest of their row."""
    n = instance.n
    for first, last in spans(n, max(1, CELLS_AT_A_TIME // n)):
        is_road = distance_rows(instance.space, first, last) < instance.missing_length
        is_road[np.arange(last - first), np.arange(first, last)] = False
        directions = [heat[first:last]]
        if not instance.directed:
            directions.append(heat[:, first:last].T)
        values = np.array(directions, float)
        given = _has_score(values, is_road)
        scores = np.where(given, values, 0).sum(axis=0) / np.maximum(given.sum(axis=0), 1)
        scores[~given.any(axis=0)] = -np.inf
        lowest = np.partition(scores, -min(k, n), axis=1)[:, [-min(k, n)]]
        high = (scores >= lowest) & (scores > -np.inf)
        yield np.argwhere(high) + np.array([first, 0]), scores[high]


def _best_at_each_city(instance: Instance, pairs: Array, scores: Array, k: int) -> Scored:
    lengths = instance.lengths(pairs)
    order = np.lexsort((lengths, -scores, pairs[:, 0]))
    order = order[np.isfinite(lengths[order])]
    cities = pairs[order, 0]
    ranks = np.arange(len(order)) - np.searchsorted(cities, cities)
    chosen = order[ranks < k]
    return pairs[chosen], scores[chosen]


def listed_neighbours(n: int, neighbours: Any, scores: Any) -> Scored:
    """The edges of n x k lists, best first. Without `scores`, a place in its list is the rank."""
    lists = _numbers(neighbours, "Neighbours")
    if lists.ndim != 2 or len(lists) != n:
        raise InputError(f"Neighbours must have shape ({n}, k); got {lists.shape}.")
    for unknown in lists[~np.isin(lists, np.arange(-1, n))]:
        raise InputError(
            f"Neighbours must be cities from 0 to {n - 1}, or -1 for none; got {unknown:g}. For a "
            "heat map, use Graph.from_scores."
        )
    positions: Array = np.indices(lists.shape)
    cities, places = positions
    values = -places if scores is None else _numbers(scores, "Scores")
    if values.shape != lists.shape:
        raise InputError(f"Scores must have the neighbours' shape, {lists.shape}.")
    values = values.astype(float)
    kept = _has_score(values, (lists >= 0) & (lists != cities))
    best_first = np.argsort(-values[kept], kind="stable")
    return np.column_stack((cities[kept], lists[kept]))[best_first], values[kept][best_first]


def _has_score(scores: Array, is_edge: Array) -> Array:
    """Which entries are edges with a score. -inf is how a model masks an edge."""
    given = is_edge & (scores != -np.inf)
    if not (np.abs(scores[given]) < LARGEST_LENGTH).all():
        raise InputError("A score is NaN, or infinitely high. To rule an edge out, give it -inf.")
    return given


def _numbers(values: Any, what: str) -> Array:
    """An array, or a tensor of another library, as NumPy's."""
    try:
        array = np.asarray(values)
    except (TypeError, ValueError, RuntimeError) as error:  # a tensor says what it needs
        raise InputError(f"{what} must be an array of numbers. {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{what} must be an array of numbers; got {values!r:.60}.")
    return array
