"""What the classes and functions of the drop-in share."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from adapters.solving.options import checked_options
from adapters.solving.pipeline import solve_quietly
from sparsify_plugin._basics import remedies_for, whole_number
from sparsify_plugin.errors import InputError, SolverError
from sparsify_plugin.problem import Instance


class ElkaiArgumentError(InputError, TypeError):
    """elkai raises `ValueError` for some bad arguments and `TypeError` for others."""


@contextmanager
def elkai_errors() -> Iterator[None]:
    """Let the `except` clauses written for elkai catch our complaints."""
    try:
        with remedies_for("That option belongs to adapters.solve, which takes the same numbers."):
            yield
    except InputError as error:
        if isinstance(error, SolverError | ElkaiArgumentError):
            raise
        raise ElkaiArgumentError(*error.args) from None


def elkai_tour(instance: Instance, runs: int) -> list[int]:
    """From city 0; and, where either way will do, towards its lower neighbour, as LKH goes."""
    most_runs = whole_number("runs", runs, 1, 10**9)
    found = solve_quietly(instance, "auto", checked_options(), most_runs=most_runs, tour_only=True)
    tour = found.tour.tolist()
    backwards = not instance.directed and len(tour) > 2 and tour[1] > tour[-1]
    return [0, *tour[:0:-1]] if backwards else tour


def matrix_tour(distances: Any, runs: int) -> list[int]:
    """`elkai_tour` of a matrix. As in elkai, a zero is a length, even in a half of zeros."""
    with elkai_errors():
        return elkai_tour(Instance.from_matrix(distances, no_road=math.inf, mirror=False), runs)
