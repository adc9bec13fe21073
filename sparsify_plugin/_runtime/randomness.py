"""Random numbers for kernels. The state is explicit, so threads cannot change a result."""

import numpy as np

from .arrays import Array
from .compiling import inlined


def stream_seed(seed: int, *purpose: int) -> int:
    """Derive the seed of one independent stream from the user's seed."""
    return int(np.random.SeedSequence([seed, *purpose]).generate_state(1, np.uint64)[0] >> 2)


@inlined
def hashed(seed: int, index: int) -> float:
    """The `index`-th number in [0, 1) of a stream (the SplitMix64 mixer of Steele et al.)."""
    z = np.uint64(seed) + np.uint64(index) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(z >> np.uint64(11))) * 2.0**-53


@inlined
def below(stream: Array, count: int) -> int:
    """Draw from `range(count)`. `stream` holds the seed and the number of draws so far."""
    stream[1] += 1
    return int(hashed(stream[0], stream[1]) * count)
