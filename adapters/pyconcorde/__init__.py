"""A drop-in for pyconcorde: `from adapters.pyconcorde import TSPSolver`.

What `TSPSolver` proves: by default, that the tour is the best among the kept edges (`status` is
"optimal_on_graph"). That is usually the true optimum, but unlike pyconcorde's result it is not
proved to be. `solve(certify=True)` gives the proof on the complete graph ("optimal").
`run_concorde` and `Concorde` always give that proof.
"""

from adapters.pyconcorde.concorde import Concorde, ConcordeError, run_concorde
from adapters.pyconcorde.problem import Problem
from adapters.pyconcorde.solution import ConcordeSolution as Solution
from adapters.pyconcorde.tsp import ComputedTour, TSPSolver
from adapters.pyconcorde.util import EDGE_WEIGHT_TYPES, read_tsp_tour, write_tsp_file

__all__ = [
    "EDGE_WEIGHT_TYPES",
    "ComputedTour",
    "Concorde",
    "ConcordeError",
    "Problem",
    "Solution",
    "TSPSolver",
    "read_tsp_tour",
    "run_concorde",
    "write_tsp_file",
]
