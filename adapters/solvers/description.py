"""How a solver describes itself to `solve` and to the commands."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from sparsify_plugin.errors import SolverError

LARGEST_INT = 2**31 - 1
ONE_VEHICLE = (
    "This package plans one tour for one vehicle. For several vehicles, or for capacities, use a "
    "vehicle routing solver such as PyVRP (pip install pyvrp)."
)


class Option(NamedTuple):
    """An argument of `solve` that only some solvers take."""

    name: str
    check: Callable[[str, Any], Any]  # name and value in; the value to use out
    flag: str
    parsing: Mapping[str, Any]  # for argparse


class Solver(NamedTuple):
    """`module` has `run(search, start)`; without one, the heuristics are the solver.

    `run` hands each tour to `search.offer`, and returns a `Proof`. When time is up it raises
    `OutOfTimeError`.
    """

    title: str
    module: str | None
    options: tuple[Option, ...]
    proves: bool = False  # whether it is exact: it keeps to its graph, and proves its tour there
    insisting: frozenset[str] = frozenset()  # options that only a run of the solver can honour
    own_limit: Callable[[Mapping[str, Any]], float] = lambda _: math.inf  # seconds, by its options
    library: Callable[[], object] = lambda: None  # raises `SolverError` if it is not installed
    afterwards: Callable[..., None] = lambda *_: None  # gets the options, final tour and length

    @property
    def installed(self) -> bool:
        """Whether it can run here."""
        try:
            self.library()
        except SolverError:
            return False
        return True
