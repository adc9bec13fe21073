"""Sets that may serve as teeth: those of the LP's own cuts, where they are still nearly tight.

Shrinking a window yields only one nested family of tight sets. Combs often need sets from several.

Many cuts share a tooth, so each set gets a key by which a repetition is known. Every border between
two cities has a number that looks random, and a run adds the number at its end less that at its
beginning. Runs that meet cancel there, so the key does not depend on how a cut has split the set.
Should two sets share a key, one tooth is lost, and nothing worse.
"""

import numpy as np

from ..._runtime import (
    Array,
    Const,
    Int,
    Vector,
    inlined,
    kernel,
    lowest_bit,
    routine,
    without_lowest_bit,
)
from .store import Cuts, scrambled
from .subtours import Subtours, Window


def with_known_teeth(
    subtours: Subtours, cuts: Cuts, own: Array, window: Window, tight: float
) -> Subtours:
    """The `subtours`, and the teeth of the cuts `own` that lie in the window with little slack."""
    count, n = subtours.sets.shape
    room = Subtours(np.empty((count + n, n), bool), np.empty(count + n))
    room.sets[:count] = subtours.sets
    room.slacks[:count] = subtours.slacks
    count = _list_teeth(cuts, own, window, tight, count, room)
    return Subtours(room.sets[:count], room.slacks[:count])


@kernel
def _list_teeth(
    cuts: Cuts,
    own: Const[Vector[np.int64]],
    window: Window,
    tight: float,
    count: int,
    found: Subtours,
) -> int:
    """Fill the rows of `found` from `count` on, and return their new number."""
    keys = np.empty(64, np.uint64)
    seen = np.zeros(8 * len(own) + 1, np.uint64)  # each key has one slot, and replaces any other
    support, used = np.empty(len(window.ends) + 1, np.uint32), 0
    for e in range(len(window.ends)):
        support[used] = e
        used += window.values[e] > 0
    for c in own:
        teeth = _find_keys(cuts, c, keys)
        while teeth and count < len(found.slacks):
            tooth = lowest_bit(teeth)
            teeth = without_lowest_bit(teeth)
            slot = keys[tooth] % np.uint64(len(seen))
            if seen[slot] == keys[tooth]:
                continue
            seen[slot] = keys[tooth]
            if _write_tooth(cuts, c, tooth, window.cities, found.sets[count]):
                found.slacks[count] = _slack(window, support[:used], found.sets[count])
                count += found.slacks[count] < tight
    return count


@inlined
def _find_keys(cuts: Cuts, c: Int, keys: Vector[np.uint64]) -> np.uint64:
    """Fill in the key of each tooth of cut c, and return the bits of those teeth."""
    all_teeth = np.uint64(0)
    for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
        key = scrambled(cuts.runs[run, 1]) - scrambled(cuts.runs[run, 0])
        teeth = cuts.marks[run] & ~np.uint64(1)
        left = teeth
        while left:
            tooth = lowest_bit(left)
            keys[tooth] = keys[tooth] + key if all_teeth >> np.uint64(tooth) & np.uint64(1) else key
            left = without_lowest_bit(left)
        all_teeth |= teeth
    return all_teeth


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


@inlined
def _write_tooth(
    cuts: Cuts, c: Int, tooth: Int, cities: Const[Vector[np.int32]], members: Vector[np.bool_]
) -> bool:
    """Mark a tooth among `cities`. Return False if it leaves them, or is a mere edge."""
    for a in range(len(members)):
        members[a] = False
    size = 0
    for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
        if cuts.marks[run] >> np.uint64(tooth) & np.uint64(1):
            first, stop = cuts.runs[run, 0], cuts.runs[run, 1]
            low = rank_of(cities, first)
            high = low + stop - first
            if high > len(cities) or cities[high - 1] != stop - 1:
                return False
            for a in range(low, high):
                members[a] = True
            size += high - low
    return 2 < size < len(members) - 2


@inlined
def _slack(
    window: Window, support: Const[Vector[np.uint32]], members: Const[Vector[np.bool_]]
) -> float:
    """Half of what leaves the set, less 1."""
    leaving = 0.0
    for e in support:
        leaving += window.values[e] * (members[window.ends[e, 0]] != members[window.ends[e, 1]])
    return leaving / 2 - 1
