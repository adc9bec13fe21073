"""Disjoint sets, as an array of parents."""

from .._runtime import Array, Int, inlined


@inlined
def find_root(parent: Array, a: Int) -> Int:
    """The representative of A's set. The path is halved on the way."""
    while parent[a] != a:
        parent[a] = parent[parent[a]]
        a = parent[a]
    return a
