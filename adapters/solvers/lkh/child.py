"""The call into LKH, made in a child process.

LKH writes no file for a tour that it gets by merging runs. So a thread reads that from its memory,
where the build exports it.
"""

import ctypes
import os
import threading
import time
from ctypes import POINTER, byref, c_char_p, c_int, c_void_p
from importlib.machinery import ExtensionFileLoader, ModuleSpec
from pathlib import Path

from ..._process.exchange import c_function, write_ints

BETTER_TOUR = "Best tour of the runs so far is in"
POLL_SECONDS = 0.002


def main(library: str) -> None:
    """Files `parameters` and `problem` in; the tour, counted from 1, out."""
    texts = [Path(name).read_text("utf-8") for name in ("parameters", "problem")]
    if Path("watched").exists() and _watched(ctypes.CDLL(library), *texts):
        return
    loader = ExtensionFileLoader("_elkai", library)
    module = loader.create_module(ModuleSpec("_elkai", loader, origin=library))
    loader.exec_module(module)
    write_ints("result", module.solve_problem(*texts))


def _watched(lkh: ctypes.CDLL, parameters: str, problem: str) -> bool:
    """Call LKH without the GIL, and pass on its best tour whenever that changes.

    LKH merges the tours of its runs, but writes no file when that gives a better one. Called this
    way it crashes on bad input, and only the plain call says why. False if the build hides LKH.
    """
    try:
        text = c_function(lkh, "gb_make_string", c_void_p, c_char_p)
        solve = c_function(lkh, "ElkaiSolveProblem", None, *[c_void_p] * 4)
        n = c_int.in_dll(lkh, "DimensionSaved")
        best, run = POINTER(c_int).in_dll(lkh, "BestTour"), c_int.in_dll(lkh, "Run")
    except (AttributeError, ValueError):
        return False

    def watch() -> None:
        seen, told = 1, None
        while True:
            time.sleep(POLL_SECONDS)
            if (now := run.value) > seen:  # the run before is recorded in full
                seen, cities = now, best[1 : n.value + 1]
                if cities != told and len(set(cities)) == n.value:
                    write_ints(f"merged.{now}", told := cities)
                    os.write(1, f"\n{BETTER_TOUR} merged.{now}\n".encode())

    threading.Thread(target=watch, daemon=True).start()
    size, tour = c_int(), POINTER(c_int)()
    solve(text(parameters.encode()), text(problem.encode()), byref(size), byref(tour))
    write_ints("result", tour[: size.value])
    return True
