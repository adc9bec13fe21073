"""solve(source()); needs networkx. The caller asks for two-way roads."""

import networkx as nx

from sparsify_plugin import load

ROADS = [
    ("Lurnaby", "Bralith", 65),
    ("Lurnaby", "Covower", 47),
    ("Lurnaby", "Faskith", 206),
    ("Kelvock", "Hespundle", 49),
    ("Kelvock", "Bralith", 77),
    ("Hespundle", "Lurnaby", 149),
    ("Hespundle", "Bralith", 105),
    ("Hespundle", "Drenith", 221),
    ("Bralith", "Gorlower", 48),
    ("Gorlower", "Lurnaby", 165),
    ("Gorlower", "Kelvock", 76),
    ("Gorlower", "Covower", 101),
    ("Gorlower", "Faskith", 115),
    ("Gorlower", "Drenith", 83),
    ("Covower", "Hespundle", 50),
    ("Covower", "Bralith", 48),
    ("Faskith", "Kelvock", 153),
    ("Drenith", "Bralith", 158),
    ("Drenith", "Covower", 133),
]


def source():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(ROADS)
    return load(graph, directed=False)
