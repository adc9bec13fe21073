"""What the classes and functions of the drop-in share."""

import os
from typing import Any

import numpy as np

from adapters.call import solve
from adapters.solvers import CONCORDE
from adapters.solvers.libraries import CONCORDE_SETTING
from sparsify_plugin._basics import Remedies, warn
from sparsify_plugin._runtime import Array
from sparsify_plugin.errors import SolverError
from sparsify_plugin.problem import Instance, float_table
from sparsify_plugin.solving.preloading import load_small_proofs
from sparsify_plugin.solving.solution import Solution
from sparsify_plugin.solving.solver import INSTALLING_CONCORDE
from sparsify_plugin.solving.status import OPTIMAL, TIME_LIMIT

load_small_proofs()

ELSEWHERE = "That option belongs to adapters.solve, which takes the same data."


def concorde_solution(instance: Instance, certify: bool = True, **options: Any) -> Solution:
    """Solve with Concorde at hand, or else with our own prover alone.

    Scripts take the result for optimal, so a proof that fails is an error. That has the `solution`.
    """
    has_concorde = CONCORDE.installed or bool(os.environ.get(CONCORDE_SETTING))
    solver = "concorde" if has_concorde else "builtin"
    with Remedies(ELSEWHERE, time_limit="time_bound", certify="certify"):
        solution = solve(instance, solver, certify=certify, **options)
    if certify and solution.status not in (OPTIMAL, TIME_LIMIT):
        cause = " ".join(solution.warnings)
        if not has_concorde:
            cause = f"It needs Concorde. {INSTALLING_CONCORDE}"
        error = SolverError(f"The proof failed. {cause} With certify=False no proof is tried.")
        vars(error)["solution"] = solution
        raise error
    return solution


def points_of(xs: Any, ys: Any) -> Array:
    """One row for each city. Like pyconcorde, this takes any iterables."""
    return float_table([listed(xs), listed(ys)], "coordinates xs and ys").T


def listed(values: Any) -> Any:
    """An iterator or a dictionary's view as a list, and anything else as it is."""
    is_lazy = hasattr(values, "__iter__") and not hasattr(values, "__getitem__")
    return list(values) if is_lazy else values


def concorde_order(instance: Instance, tour: Array) -> Array:
    """Where either way will do, leave city 0 towards its higher neighbour, so answers repeat."""
    if not instance.directed and len(tour) > 2 and tour[1] < tour[-1]:
        tour = np.concatenate((tour[:1], tour[:0:-1]))
    return tour.astype(np.int32)


def read_like_concorde(source: Any) -> Instance:
    """Cities count as they are listed. Where Concorde would read a matrix otherwise, say so."""
    from sparsify_plugin.io import load_as_given

    with Remedies(ELSEWHERE):
        instance = load_as_given(source)
    if instance.directed or "triangular" in instance.reading:
        ours = "solved as a one-way problem" if instance.directed else "mirrored into its zeros"
        warn(
            f"The two halves of this matrix differ. Concorde would read just one; here it is "
            f"{ours}. Give a symmetric matrix to get Concorde's problem."
        )
    return instance
