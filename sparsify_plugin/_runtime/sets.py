"""Sets in kernels: as the bits of a word, and as a forest of disjoint ones."""

import numpy as np

from .arrays import Int, Vector
from .kernels import inlined


@inlined
def bit_count(word: Int) -> int:
    """The number of set bits; the compiler turns this into one instruction."""
    word -= (word >> np.uint64(1)) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56)))


@inlined
def lowest_bit(word: np.uint64) -> int:
    """The place of the lowest bit that is set."""
    return bit_count(~word & (word - np.uint64(1)))


@inlined
def without_lowest_bit(word: np.uint64) -> np.uint64:
    """With `lowest_bit`, this walks through the bits that are set."""
    return word & (word - np.uint64(1))


@inlined
def find_root(parent: Vector[np.integer], a: Int) -> Int:
    """The representative of A among disjoint sets. The path is halved on the way."""
    while parent[a] != a:
        parent[a] = parent[parent[a]]
        a = parent[a]
    return a
