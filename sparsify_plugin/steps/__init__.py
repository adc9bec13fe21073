"""The steps that methods are built from, one folder per algorithm."""

from .bound import held_karp
from .crossing.child import Candidates
from .crossing.generation import cross
from .crossing.population import Population, candidates
from .frequency.elimination import Elimination, eliminate
from .frequency.formulas import expected_optimal_frequency, last_cycle
from .frequency.local import QUICK, THOROUGH, local_cycles
from .frequency.table import GONE
from .neighbours.neighbourhood import (
    Neighbourhood,
    listed_edges,
    nearest_neighbours,
    nearest_only,
    neighbourhood,
)
from .spots import find_spots, separate_spots
from .voting.ballots import voting_tours
from .voting.election import hold_election
from .voting.penalties import node_penalties, strides
from .voting.trees import alpha_nearness, nearness

__all__ = [
    "GONE",
    "QUICK",
    "THOROUGH",
    "Candidates",
    "Elimination",
    "Neighbourhood",
    "Population",
    "alpha_nearness",
    "candidates",
    "cross",
    "eliminate",
    "expected_optimal_frequency",
    "find_spots",
    "held_karp",
    "hold_election",
    "last_cycle",
    "listed_edges",
    "local_cycles",
    "nearest_neighbours",
    "nearest_only",
    "nearness",
    "neighbourhood",
    "node_penalties",
    "separate_spots",
    "strides",
    "voting_tours",
]
