"""One quick look at the sizes of the lengths, which tells whether they may need narrowing."""

import math
from typing import NamedTuple

import numpy as np

from .._runtime import Array, Const, Vector, kernel

MOST_MULTIPLE = 2**20  # of the unit; larger ones would make the range wide again
EXACT_MULTIPLES_FROM = 2**30  # exact multiples of a smaller unit trouble no solver


class Magnitudes(NamedTuple):
    """Of the absolute values of some lengths."""

    largest: float
    unit: float  # every length is close to a multiple of this; 0 if there is no such unit


def magnitudes(lengths: Array, n: int, missing: float = math.inf) -> Magnitudes:
    """For tours of `n` edges. Lengths from `missing` up are no roads, and do not count."""
    flat = lengths.ravel().astype(np.float64, copy=False)
    return Magnitudes(*_magnitudes(flat, flat.view(np.int64), n, missing))


@kernel
def _magnitudes(  # noqa: C901
    lengths: Const[Vector[np.float64]], bits: Const[Vector[np.int64]], n: int, missing: float
) -> tuple[float, float]:
    """`bits` is `lengths` read as integers, which gives the exponent of each."""
    smallest = np.full(2048, np.inf)  # of the lengths with each exponent
    largest = 0.0
    for i in range(len(lengths)):
        if lengths[i] != 0 and lengths[i] < missing:
            exponent = (bits[i] >> 52) & 2047
            smallest[exponent] = min(smallest[exponent], abs(lengths[i]))
            largest = max(largest, abs(lengths[i]))

    # The unit is the first length above the highest gap that 4n lengths cannot bridge.
    unit = 0.0
    previous = -1
    for exponent in range(2048):
        if smallest[exponent] < np.inf:
            if previous < 0 or 1 << min(exponent - previous, 62) > 4 * n:
                unit = smallest[exponent]
            previous = exponent
    if unit == 0 or largest > MOST_MULTIPLE * unit:
        return largest, 0.0

    largest_rest = 0.0
    for i in range(len(lengths)):
        if lengths[i] < missing:
            rest = abs(lengths[i] - unit * np.floor(lengths[i] / unit + 0.5))
            if 4 * n * rest >= unit:
                return largest, 0.0
            largest_rest = max(largest_rest, rest)
    if largest_rest == 0 and unit < EXACT_MULTIPLES_FROM:
        return largest, 0.0
    return largest, unit
