"""The user's own tour to start from, which may leave cities out."""

from typing import Any

import numpy as np

from sparsify_plugin._runtime import Array
from sparsify_plugin.problem import Instance, checked_tour, places_among, require_constraints_met


def whole_initial_tour(given: Any, task: Instance, stops: Array | None) -> Array:
    """The tour in the task's numbers."""
    if stops is not None and set(np.ravel(given).tolist()) == set(stops.tolist()):
        given = places_among(stops, given)
    tour = checked_tour(given, task.n)
    require_constraints_met(task, tour, "initial_tour")
    return tour
