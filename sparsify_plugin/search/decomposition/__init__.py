"""Large instances: improve the tour in many subproblems at once, with the rest as fixed edges.

The idea is that of POPMUSIC (Taillard and Voss, 2002); the cells are cut as by Karp (1977).
"""
