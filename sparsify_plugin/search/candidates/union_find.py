"""Disjoint sets, as an array of parents."""

import numpy as np

from ..._runtime import Int, Vector, inlined


@inlined
def find_root(parent: Vector[np.integer], a: Int) -> Int:
    """The representative of A's set. The path is halved on the way."""
    while parent[a] != a:
        parent[a] = parent[parent[a]]
        a = parent[a]
    return a
