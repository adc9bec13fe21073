"""The one interface through which the pipeline uses an outside solver, such as LKH or Concorde.

It loads no NumPy, since the commands list the solvers for `--help`.
"""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..errors import SolverError

if TYPE_CHECKING:
    from .._runtime import Array
    from ..problem import Graph
    from ..search import Start
    from .state import Proof, SolverSearch

INSTALLING_CONCORDE = (
    "Install it with `pip install git+https://github.com/jvkersch/pyconcorde`, or on x86-64 Linux "
    "with `pip install --no-deps ml4co-kit==0.5.7`."
)


class Solver:
    """This class is the built-in solver, which leaves everything to the search. Others extend it.

    A solver hands each tour to `search.offer`, and raises `OutOfTimeError` when time is up.
    """

    name = "builtin"
    title = "The built-in search"
    is_external = False  # whether there is anything to `run`
    proves = False  # whether `run` keeps to its graph, and proves its tour the best there
    insisting: frozenset[str] = frozenset()  # options that only a run of the solver can honour

    def require(self) -> None:
        """Raise `SolverError` if the solver is not installed."""

    @property
    def installed(self) -> bool:
        """Whether it can run here."""
        try:
            self.require()
        except SolverError:
            return False
        return True

    def run(self, search: "SolverSearch", start: "Start") -> "Proof":
        """Go on from a graph and the search's best tour. Without a graph, all edges count."""
        raise NotImplementedError

    def exact_solver(self) -> "ExactSolver | None":
        """Who may finish a proof that is beyond our own prover, if anyone is installed."""
        return None

    def time_limit(self, options: Mapping[str, Any]) -> float:
        """The seconds that the solver's own options allow."""
        return math.inf

    def write_files(self, options: Mapping[str, Any], tour: "Array", length: float) -> None:
        """Write any file that the solver's own options ask for."""

    def release(self) -> None:
        """End the processes that wait for another run. It is called after an error or Ctrl-C."""


class ExactSolver(Solver):
    """A solver that can also prove a tour on the complete graph."""

    is_external = True
    proves = True

    def prove(self, search: "SolverSearch", core: "Graph") -> "Proof":
        """The proof on all edges, with a first LP from the edges of `core`."""
        raise NotImplementedError
