"""Sets that may serve as teeth: those of the LP's own cuts, where they are still nearly tight.

Shrinking a window yields only one nested family of tight sets. Combs often need sets from several.
"""

import numpy as np

from ..._runtime import Array, Const, Int, Matrix, Vector, kernel, routine
from ..cuts import Subtours
from ..cuts.store import Cuts
from .parameters import BOUND


@routine
def rank_of(cities: Const[Vector[np.int32]], city: int) -> int:
    """The index of `city` in the ascending `cities`; their number, if it is not among them."""
    low, stop = 0, len(cities)
    while low < stop:
        middle = (low + stop) >> 1
        if cities[middle] < city:
            low = middle + 1
        else:
            stop = middle
    return low if low < len(cities) and cities[low] == city else len(cities)


@routine
def _write_tooth(
    cuts: Cuts, c: Int, bit: np.uint64, cities: Const[Vector[np.int32]], row: Vector[np.bool_]
) -> int:
    """Mark one tooth among `cities`. Return a number that equal sets share; 0 if it leaves them."""
    for i in range(len(row)):
        row[i] = False
    size, key = 0, 0
    for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
        if cuts.marks[run] & bit:
            first, stop = cuts.runs[run, 0], cuts.runs[run, 1]
            low = rank_of(cities, first)
            high = low + stop - first
            if high > len(cities) or cities[high - 1] != stop - 1:
                return 0
            for i in range(low, high):
                row[i] = True
                key += (i + 977) ** 4 % 1_000_000_007
            size += high - low
    return key + 1 if 2 < size < len(row) - 2 else 0


@routine
def _slack(
    ends: Const[Matrix[np.uint32]], values: Const[Vector[np.float64]], row: Vector[np.bool_]
) -> float:
    leaving = 0.0
    for e in range(len(ends)):
        if row[ends[e, 0]] != row[ends[e, 1]]:
            leaving += values[e]
    return leaving / 2 - 1


@kernel
def _list_teeth(
    cuts: Cuts,
    own: Const[Vector[np.int64]],
    cities: Const[Vector[np.int32]],
    ends: Const[Matrix[np.uint32]],
    values: Const[Vector[np.float64]],
    tight: float,
    found: Subtours,
) -> int:
    keys, seen, count = np.empty(4 * len(found.slacks), np.int64), 0, 0
    for c in own:
        bits = np.uint64(0)
        for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
            bits |= cuts.marks[run]
        bit = np.uint64(2)
        while bit <= bits and count < len(found.slacks) and seen < len(keys):
            keys[seen] = _write_tooth(cuts, c, bit, cities, found.sets[count])
            earlier = 0
            while keys[earlier] != keys[seen]:
                earlier += 1
            if keys[seen] and earlier == seen:
                seen += 1
                found.slacks[count] = _slack(ends, values, found.sets[count])
                count += found.slacks[count] < tight
            bit <<= np.uint64(1)
    return count


def known_teeth(
    cuts: Cuts, own: Array, cities: Array, ends: Array, values: Array, n: int
) -> Subtours:
    """The nearly tight teeth of the cuts `own`, in a window whose graph has `n` cities."""
    room = Subtours(np.empty((n, n), bool), np.empty(n))
    count = _list_teeth(cuts, own, cities, ends, values, BOUND.tight, room)
    return Subtours(room.sets[:count], room.slacks[:count])
