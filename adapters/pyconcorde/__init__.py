"""A drop-in for pyconcorde: `from adapters.pyconcorde import TSPSolver`.

`TSPSolver.solve` proves its tour optimal, as pyconcorde does. Where that would take over fifty
times as long as finding the tour, it warns, and `status` says what was proved instead.
`run_concorde` and `Concorde` always wait for the proof.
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
