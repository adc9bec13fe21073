"""Checking tours, edges and labels that users give."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from .._runtime import Array, Const, Vector, kernel
from ..errors import InputError
from .numbers import LARGEST_LENGTH

MOST_CITIES = 100_000_000


def checked_tour(tour: Any, n: int) -> Array:
    """`tour` as an int array that visits each city once. A repeated first city is dropped."""
    cities = _whole_numbers(tour, "A tour")
    if cities.ndim == 1 and len(cities) == n + 1 and cities[0] == cities[-1]:
        cities = cities[:-1]
    if cities.shape != (n,):
        raise InputError(f"A tour must list all {n} cities once; got shape {cities.shape}.")
    if (missed := _first_missed(cities)) < n:
        raise InputError(f"The tour misses city {missed}. List each of the cities 0..{n - 1} once.")
    return cities


@kernel
def _first_missed(cities: Const[Vector[np.int64]]) -> int:
    """The lowest number from 0 up that is not among the `cities`."""
    n = len(cities)
    visited = np.zeros(n + 1, np.bool_)
    for city in cities:
        if 0 <= city < n:
            visited[city] = True
    missed = 0
    while visited[missed]:
        missed += 1
    return missed


def checked_edges(edges: Any, n: int) -> Array:
    """`edges` as an (m, 2) int array of cities below `n`."""
    pairs = _whole_numbers(edges, "Edges")
    if pairs.size == 0:
        return pairs.reshape(0, 2)
    # Read without its sign, a negative number is huge, so one comparison checks both ends.
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.view(np.uint64).max() >= n:
        raise InputError(f"Edges must be pairs of cities from 0 to {n - 1}, with shape (m, 2).")
    return pairs


def _whole_numbers(values: Any, what: str) -> Array:
    try:
        array = np.asarray(values)
        if array.dtype.kind == "i":
            return array.astype(np.int64)
        with np.errstate(invalid="ignore"):
            whole = array.astype(np.int64)
        if array.dtype.kind in "iuf" and np.array_equal(whole, array):
            return whole
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{what} must hold city numbers: whole numbers counted from 0.")


def checked_labels(labels: Iterable[Hashable] | None, n: int) -> tuple[Hashable, ...] | None:
    """One label per city, or None."""
    if labels is None:
        return None
    names = tuple(labels.tolist() if isinstance(labels, np.ndarray) else labels)
    if len(names) != n:
        raise InputError(f"Got {len(names)} labels for {n} cities; give one label per city.")
    return names


def checked_lengths(weights: Any, edges: Array) -> Array:
    """One length per edge; inf is a road that does not exist."""
    try:
        lengths = np.broadcast_to(np.asarray(weights, float), len(edges))
    except (TypeError, ValueError):
        raise InputError(
            f"Give one number, its length, for each of the {len(edges)} edges."
        ) from None
    if not (usable := lengths > -LARGEST_LENGTH).all():
        row = usable.argmin()
        raise InputError(
            f"Edge {edges[row].tolist()} has length {lengths[row]}. Give a number, or drop it."
        )
    return lengths
