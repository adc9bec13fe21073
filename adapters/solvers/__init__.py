"""LKH and Concorde as the pipeline sees them, and the table of solvers.

It loads neither NumPy nor any solver's code: the commands list it, and small instances are solved
before any solver starts.
"""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from sparsify_plugin.solving.solver import ExactSolver, Solver

from .libraries import concorde_library, lkh_library

if TYPE_CHECKING:
    from sparsify_plugin._runtime import Array
    from sparsify_plugin.problem import Graph
    from sparsify_plugin.search import Start
    from sparsify_plugin.solving.state import Proof, SolverSearch

LARGEST_INT = 2**31 - 1  # of C
LKH_RUNS = 10  # its default, and elkai's
ONE_VEHICLE = (
    "This package plans one tour for one vehicle. For several vehicles, or for capacities, use a "
    "vehicle routing solver such as PyVRP (pip install pyvrp)."
)


class _InChildProcess(Solver):
    """What LKH and Concorde have in common."""

    is_external = True

    def exact_solver(self) -> ExactSolver | None:
        return CONCORDE if CONCORDE.installed else None

    def release(self) -> None:
        from .._process.supervisors import end_idle

        end_idle()


class Lkh(_InChildProcess):
    """Helsgaun's heuristic, from elkai's build."""

    name = "lkh"
    title = "LKH"
    insisting = frozenset({"trials", "lkh_parameters"})

    def require(self) -> None:
        lkh_library()

    def run(self, search: "SolverSearch", start: "Start") -> "Proof":
        from .lkh.run import run

        return run(search, start)

    def time_limit(self, options: Mapping[str, Any]) -> float:
        """elkai's LKH mishandles TOTAL_TIME_LIMIT, so the caller keeps that clock."""
        return float(options.get("lkh_parameters", {}).get("TOTAL_TIME_LIMIT", math.inf))

    def write_files(self, options: Mapping[str, Any], tour: "Array", length: float) -> None:
        """Honour TOUR_FILE. As in LKH, a $ in its name stands for the length."""
        if path := options.get("lkh_parameters", {}).get("TOUR_FILE"):
            from sparsify_plugin import save_tour

            save_tour(tour, path.replace("$", f"{length:.12g}"))


class Concorde(_InChildProcess, ExactSolver):
    """The exact solver of Applegate, Bixby, Chvatal and Cook."""

    name = "concorde"
    title = "Concorde"

    def require(self) -> None:
        concorde_library()

    def run(self, search: "SolverSearch", start: "Start") -> "Proof":
        from .concorde.run import run

        search.begin("concorde")
        return run(search, start)

    def prove(self, search: "SolverSearch", core: "Graph") -> "Proof":
        from .concorde.run import prove

        search.begin("concorde")
        return prove(search, core)


LKH, CONCORDE = Lkh(), Concorde()
SOLVERS = {solver.name: solver for solver in (LKH, CONCORDE, Solver())}
DEFAULT_SOLVER = "lkh" if LKH.installed else "builtin"
