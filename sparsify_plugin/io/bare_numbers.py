"""Arrays and lists of numbers, which have no names to say what they hold."""

from collections.abc import Callable
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np

from .._runtime import Array
from ..problem import Instance, float_table
from .accounting import Role
from .reading import Reading
from .words import column_number

ROADS = "a list of roads (from, to, length)"


def array_instance(values: Any, name: str, reading: Reading) -> Instance:
    """Points, a matrix, or a condensed one."""
    if getattr(values, "ndim", 1) and len(values) > 1 and isinstance(values[0], Real):
        return reading.condensed(float_table([values], "array")[0], name)
    table = float_table(values, "array")
    if reading.columns is not None:
        values = table = _chosen_columns(table, reading)
    vectors = reading.kind is None and (are_vectors(table) or reading.asks_for_vectors(table))
    if reading.means_matrix(table) and not vectors:
        return reading.matrix(values, name, None)
    if reading.is_unguided:
        if table.shape[1] == 4:
            doubt_vectors_of_four(reading)
        elif table.shape[1] == 3 and road_evidence(table[:, :2], table[:, 2]) == "complete":
            reading.account.guess("points", ROADS, "kind", "pairs")
    return reading.points(table, None, name, None)


def _chosen_columns(table: Array, reading: Reading) -> Array:
    width = table.shape[1]
    chosen = [column_number(name, None, width) for name in reading.columns or ()]
    reading.account.honour("columns")
    reading.account.leave("column", (c + 1 for c in range(width) if c not in chosen), Role.HARMLESS)
    return table[:, chosen]


def doubt_vectors_of_four(reading: Reading) -> None:
    """Four numbers are as likely to be the two ends of a stroke."""
    reading.account.doubt(
        'This was read as points in 4 dimensions, which kind="points" (--kind points) confirms. '
        'If each row is a stroke x1,y1,x2,y2, set kind="strokes" (tsp-solve --kind strokes), or '
        "call adapters.order_segments."
    )


def road_evidence(ends: Array, lengths: Array) -> str | None:
    """How much two columns of whole numbers look like the ends of roads, and not like x and y.

    Roads reuse each number, and any loops all have one length. The answer is "complete" if every
    pair of cities is there, or "likely", "possible" or None.
    """
    if len(ends) < 5 or not np.isfinite(ends).all() or (ends != np.abs(np.floor(ends))).any():
        return None
    if (np.diff(ends, axis=0) == 1).all():  # they only count the rows
        return None
    loops = ends[:, 0] == ends[:, 1]
    cities, numbers, uses = np.unique(ends[~loops], return_inverse=True, return_counts=True)
    n, listed = len(cities), int((~loops).sum())
    tails, heads = numbers.reshape(-1, 2).T
    distinct = len(np.unique(tails * n + heads))
    if not 3 <= n <= distinct + 1 or distinct < 0.8 * listed:
        return None
    complete = distinct == listed and n > 3 and distinct in (n * (n - 1), n * (n - 1) // 2)
    marks = np.nan_to_num(lengths[loops])
    if marks.any() and not (_mark_loops(marks, lengths[~loops]) and loops.sum() == n):
        return "possible" if complete else None
    if complete:
        return "complete"
    if uses.min() >= 2 or counts_up(cities):
        return "likely"
    return "possible" if n <= 0.8 * distinct else None


def _mark_loops(marks: Array, others: Array) -> bool:
    """Whether all loops have one value of their own, such as 9999 or -1."""
    return bool((marks == marks[0]).all() and not (others == marks[0]).all())


def counts_up(values: Array) -> bool:
    """Whether the values are 0, 1, 2, ... or 1, 2, 3, ..."""
    return values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values)))


def are_vectors(table: Array) -> bool:
    """Whether rows of numbers are no part of a matrix, which would show its diagonal of zeros."""
    diagonals = (np.nan_to_num(table.diagonal(k)) for k in (-1, 0, 1))
    return (
        min(table.shape) > 3
        and abs(len(table) - table.shape[1]) > 1
        and all(each.any() for each in diagonals)
    )


def with_all_digits(table: Array, cell_at: Callable[[tuple[int, ...]], Any]) -> Array:
    """`table`, with Python's integers where a float lacks digits that the source's cell has."""
    if table.size == 0 or -(2**53) < table.min() <= table.max() < 2**53:
        return table
    places = np.argwhere((np.abs(table) >= 2**53) & (np.abs(table) < 1e100))
    if not len(places):
        return table
    exact = table.astype(object)
    for place in map(tuple, places.tolist()):
        with suppress(ValueError):
            exact[place] = int(str(cell_at(place)))
    return exact
