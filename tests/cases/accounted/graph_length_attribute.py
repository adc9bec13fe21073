"""solve(source(), **options): the lengths are not called weight."""

import networkx as nx

ROADS = [
    (700, 701, 318),
    (700, 703, 160),
    (700, 704, 264),
    (700, 706, 197),
    (700, 707, 388),
    (700, 708, 183),
    (701, 702, 289),
    (701, 705, 166),
    (701, 707, 152),
    (702, 703, 189),
    (702, 704, 286),
    (702, 705, 123),
    (702, 708, 115),
    (703, 704, 104),
    (703, 706, 172),
    (704, 705, 212),
    (704, 706, 225),
    (705, 706, 32),
    (706, 707, 192),
    (706, 708, 64),
    (707, 708, 219),
]


def source():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for a, b, metres in ROADS:
        graph.add_edge(a, b, length=float(metres), oneway=False)
        graph.add_edge(b, a, length=float(metres), oneway=False)
    return graph
