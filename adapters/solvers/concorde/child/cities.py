"""The problem in Concorde's memory, and its one-call solver."""

import ctypes
from collections.abc import Mapping, Sequence
from ctypes import byref, c_double, c_int
from pathlib import Path
from typing import Any

from ...._process.exchange import read_ints
from .files import NO_TOUR, OPEN, OTHER_LENGTHS, PROVED, finish
from .library import OPAQUE_BYTES, Library


class Cities:
    """From the file `problem`, or else `edges` and `lengths`; with any `start` tour."""

    def __init__(self, cc: Library, settings: Mapping[str, Any]) -> None:
        self.cc = cc
        self.n = int(settings["n"])
        self.silent = int(settings["silent"])
        self.data = ctypes.create_string_buffer(OPAQUE_BYTES)
        self.random = ctypes.create_string_buffer(OPAQUE_BYTES)
        self.start = read_ints("start")
        self.sparse = not Path("problem").exists()
        cc("CCutil_sprand", settings["seed"], self.random)
        if self.sparse:
            edges, lengths = read_ints("edges"), read_ints("lengths")
            cc.must("CCutil_graph2dat_sparse", self.n, len(lengths), edges, lengths, 0, self.data)
        else:
            cc.must("CCutil_gettsplib", b"problem", byref(c_int()), self.data)
        sample = (read_ints("sample") or [])[:]
        for a, b, length in zip(sample[::3], sample[1::3], sample[2::3], strict=True):
            if self.length(a, b) != length:
                raise RuntimeError(OTHER_LENGTHS)

    def length(self, a: int, b: int) -> int:
        """Concorde's length of edge AB."""
        return int(self.cc("CCutil_dat_edgelen", a, b, self.data))

    def tour_length(self, tour: Sequence[int]) -> int:
        """Concorde's length of a tour."""
        return sum(self.length(tour[i - 1], tour[i]) for i in range(self.n))


def stock_call(cities: Cities, settings: Mapping[str, Any]) -> None:
    """`CCtsp_solve_dat`, as pyconcorde calls it."""
    tour, proved, found, late = (c_int * cities.n)(), c_int(), c_int(), c_int()
    seconds = None if settings["seconds"] is None else byref(c_double(settings["seconds"]))
    cities.cc.must(
        "CCtsp_solve_dat", cities.n, cities.data, cities.start, tour, None, byref(c_double()),
        byref(proved), byref(found), b"run", seconds, byref(late), cities.silent, cities.random,
    )  # fmt: skip
    if not (proved.value or late.value):
        raise RuntimeError("Concorde gave up without a proof")
    if found.value and any(tour):  # it sets `found` too when it proves that there is no tour
        finish(OPEN if late.value else PROVED, cities.tour_length(tour[:]), tour)
    else:
        finish(OPEN if late.value else NO_TOUR)
