"""Many instances in one source."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._basics import READING_OPTIONS, blaming
from ..errors import InputError
from ..problem import Instance, checked_tour
from .arrays import array_instance
from .reading import Reading, ambiguous, checked


class Batch(Sequence[Instance]):
    """The instances of one source. Each is made, and checked, when it is asked for."""

    def __init__(self, count: int, make: Callable[[int], Instance]) -> None:
        self._count = count
        self._make = make

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        chosen = range(self._count)[index]
        if isinstance(chosen, range):
            return [self[each] for each in chosen]
        with blaming(f"Instance {chosen}"):
            return self._make(chosen)


def batch_of(count: int, make: Callable[[int, Reading], Instance], reading: Reading) -> Batch:
    """The options that the source as a whole has not used are passed on to `make`."""
    spent: dict[str, Any] = dict.fromkeys(reading.honoured)
    if reading.kind in ("batch", "matrices"):
        spent["kind"] = "matrix" if reading.kind == "matrices" else None
    own = replace(reading, **spent)
    reading.honour(*READING_OPTIONS)
    return Batch(count, lambda index: checked(partial(make, index), own))


def stacked_batch(stack: Any, name: str, reading: Reading, tours: Any = None) -> Batch:
    """One instance for each array of points or matrix in `stack`."""
    if not len(stack) or (tours is not None and tours.shape[:1] != (len(stack),)):
        raise InputError("Give at least one instance; and, if any tours, one for each.")
    are_pairs = len(stack) > 2 and all(len(each) == 2 for each in stack[:50])
    if reading.kind == "strokes" or (reading.kind is None and are_pairs):
        cause = "Each entry could be a stroke; if so, give it as one row x1, y1, x2, y2"
        raise ambiguous(cause, {"instances": {"kind": "batch"}})

    def make(index: int, reading: Reading) -> Instance:
        found = array_instance(stack[index], f"{name}[{index}]", reading)
        assert isinstance(found, Instance)
        return found if tours is None else with_known_tour(found, tours[index])

    return batch_of(len(stack), make, reading)


def with_known_tour(instance: Instance, tour: Any) -> Instance:
    """`instance` with the tour that its file gives, counted from 0 or from 1."""
    cities = np.asarray(tour)
    first = int(cities.min(initial=1) > 0)
    return replace(instance, known_tour=checked_tour(cities - first, instance.n))
