"""Random numbers for kernels. The state is explicit, so threads cannot change a result."""

import numpy as np

from .arrays import Vector
from .kernels import inlined

_WORD = 2**64 - 1


def _mixed(word: int) -> int:
    """The SplitMix64 mixer of Steele et al., on Python's integers."""
    z = (word + 0x9E3779B97F4A7C15) & _WORD
    z = ((z ^ (z >> 30)) * 0xBF58476D1CE4E5B9) & _WORD
    z = ((z ^ (z >> 27)) * 0x94D049BB133111EB) & _WORD
    return z ^ (z >> 31)


def stream_seed(seed: int, *purpose: int) -> int:
    """Derive the 62-bit seed of one independent stream from the user's seed, of any size."""
    state = 0
    for number in map(int, (seed, *purpose)):
        for shift in range(0, number.bit_length() or 1, 64):
            state = _mixed(state ^ ((number >> shift) & _WORD))
    return state >> 2


@inlined
def hashed(seed: int, index: int) -> float:
    """The `index`-th number in [0, 1) of a stream, by the same mixer."""
    z = np.uint64(seed) + np.uint64(index) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(z >> np.uint64(11))) * 2.0**-53


@inlined
def below(stream: Vector[np.int64], count: int) -> int:
    """Draw from `range(count)`. `stream` holds the seed and the number of draws so far."""
    stream[1] += 1
    return int(hashed(stream[0], stream[1]) * count)
