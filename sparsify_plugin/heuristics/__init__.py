"""The heuristic search: construction, local search, tour unions, EAX and decomposition."""

from .construction import greedy_tour, polished, rerouted
from .decomposition.passes import Decomposition, wants_decomposition
from .decomposition.subproblems import Subproblem
from .eax.generation import eax_generation
from .eax.genetic_algorithm import GeneticAlgorithm, population_size, threads_for
from .eax.offspring import JoinCandidates
from .eax.population import Population
from .eax.restarts import evolved_starts
from .held_karp_dp import MOST_FOR_EXACT, exact_tour
from .local_search.candidate_lists import candidate_lists
from .parameters import RESTARTS, TIGHT_GRAPH, TOUR_UNION
from .proof_graphs import core_graph, core_starts, tight_starts
from .rough import rough_tour
from .search import SPARSIFIER, Best, NoneFoundError, Search, Start
from .tour_union import edge_shares
