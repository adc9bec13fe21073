"""Sorting inside a kernel, with the same result on every processor."""

import numpy as np

from ..._runtime import Const, Int, Vector, routine


@routine
def sort_by_keys(items: Vector[np.uint32], count: Int, keys: Const[Vector[np.float64]]) -> None:
    """Shell sort of the first `count` items by rising `keys[item]`, and by item where keys tie."""
    gap = 1
    while 9 * gap < count:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, count):
            item = items[i]
            key = keys[item]
            place = i
            while place >= gap:
                other = items[place - gap]
                if keys[other] < key or (keys[other] == key and other < item):
                    break
                items[place] = other
                place -= gap
            items[place] = item
        gap //= 3
