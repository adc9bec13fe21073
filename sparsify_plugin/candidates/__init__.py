"""Candidate edges without a tour: neighbours, Delaunay edges, penalties and alpha-nearness."""

from .duplicates import chain_heads, keep_duplicates, merge_duplicates
from .held_karp import held_karp_bound
from .neighbours import Neighbourhood, listed_edges, nearest_neighbours, nearest_only, neighbourhood
from .parameters import ASCENT, NEIGHBOURHOOD
from .partition import boxes
from .penalties import node_penalties, reduced_graph, strides
from .ranking import ranked_edges
from .spanning_trees import alpha_nearness, penalised_lengths
from .union_find import find_root
