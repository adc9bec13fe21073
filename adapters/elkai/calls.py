"""What the classes and functions of the drop-in share."""

import math
from typing import Any

from adapters.options import checked_options, searches_for
from sparsify_plugin._basics import Remedies
from sparsify_plugin.errors import InputError, SolverError
from sparsify_plugin.problem import Instance
from sparsify_plugin.solving.pipeline import best_tour
from sparsify_plugin.solving.preloading import load_small_proofs

load_small_proofs()


class ElkaiArgumentError(InputError, TypeError):
    """elkai raises `ValueError` for some bad arguments and `TypeError` for others."""


class _ElkaiErrors(Remedies):
    """Lets the `except` clauses written for elkai catch our complaints."""

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        super().__exit__(kind, error, trace)
        if isinstance(error, InputError) and not isinstance(error, SolverError | TypeError):
            raise ElkaiArgumentError(*error.args) from None


def elkai_errors() -> Remedies:
    """The context in which the drop-in does its work."""
    return _ElkaiErrors("That option belongs to adapters.solve, which takes the same numbers.")


def elkai_tour(instance: Instance, runs: int) -> list[int]:
    """From city 0; and, where either way will do, towards its lower neighbour, as LKH goes."""
    cycle: list[int] = best_tour(instance, checked_options(runs=searches_for(runs))).tolist()
    first = cycle.index(0)
    tour = cycle[first:] + cycle[:first]
    backwards = not instance.directed and len(tour) > 2 and tour[1] > tour[-1]
    return [0, *tour[:0:-1]] if backwards else tour


def matrix_tour(distances: Any, runs: int) -> list[int]:
    """`elkai_tour` of a matrix. As in elkai, a zero is a length, even in a half of zeros."""
    with elkai_errors():
        return elkai_tour(Instance.from_matrix(distances, no_road=math.inf, mirror=False), runs)
