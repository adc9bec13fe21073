"""The tour of a stand-alone solver, in the user's cities."""

import os
from typing import Any

import numpy as np

from ..._basics import READING_OPTIONS, blaming, entry_point
from ..._runtime import Array
from ...errors import InputError
from ...problem import (
    Constraints,
    Instance,
    checked_tour,
    constrained,
    fixed_pairs,
    keeps_fixed,
    places_among,
    reduce_task,
    stops_of,
    taken_constraints,
    tour_edges,
)
from ..loading import as_instance
from ..tours import load_tour

_SAME_TASK = "Give the instance and the task that the solver's files were written for."


@entry_point(*Constraints._fields, *READING_OPTIONS)
def load_solver_tour(source: Any, instance: Any, **task: Any) -> Array:
    """Read back the tour that a stand-alone LKH or Concorde found on an exported graph.

    For one-way roads, paths and fixed edges, the solver's files have more nodes than there are
    cities. This drops them, and puts the cities in the order of travel.

    Parameters
    ----------
    source : path-like or array_like
        The solver's tour file; or its nodes, counted from 0.
    instance : Instance, or whatever `load` takes
        What the graph was made from.
    **task
        The `closed`, `start`, `end`, `fixed_edges`, `revisit` and `visit` of the export, as in
        `solve`; and the options of `load`.

    Examples
    --------
    >>> one_way = Instance.from_matrix([[0, 1, 9], [9, 0, 1], [1, 9, 0]])
    >>> load_solver_tour([0, 3, 2, 5, 1, 4], one_way).tolist()
    [0, 1, 2]
    """
    constraints = taken_constraints(task)
    roads = as_instance(instance, **task)
    exported = constrained(roads, constraints)
    if isinstance(source, str | os.PathLike):
        nodes = load_tour(source)
        with blaming(source):
            tour = _cities_of(nodes, exported)
    else:
        tour = _cities_of(checked_tour(source, len(set(source))), exported)

    stops = stops_of(roads, constraints)
    if exported.closed:
        first = 0
        if constraints.start is not None:
            first = places_among(stops, roads.city(constraints.start))
        tour = np.roll(tour, -tour.tolist().index(first))
    return tour if stops is None else stops[tour]


def _cities_of(nodes: Array, task: Instance) -> Array:
    """The tour of `task` that these nodes stand for."""
    reduction = reduce_task(task)
    reduced = reduction.reduced
    # Concorde knows no fixed edges, so its file has one more node in the middle of each.
    sizes = sorted({reduced.n, reduced.n + len(fixed_pairs(reduced.space))})
    if len(nodes) not in sizes:
        raise InputError(
            f"The tour has {len(nodes):,} nodes, but a solver's file for this task has "
            f"{' or '.join(f'{size:,}' for size in sizes)}. {_SAME_TASK}"
        )
    nodes = nodes[nodes < reduced.n]
    if not keeps_fixed(reduced.space, nodes):
        raise InputError(
            "The tour breaks a fixed edge, an end of the path or the direction of a road. "
            f"{_SAME_TASK}"
        )
    if reduced.n > 1 and np.isinf(reduced.lengths(tour_edges(nodes))).any():
        raise InputError(f"The tour uses a road that does not exist. {_SAME_TASK}")
    return reduction.tour_out(nodes)
