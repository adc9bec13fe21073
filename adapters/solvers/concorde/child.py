"""The call into Concorde, made in a child process."""

import ctypes
import json
from ctypes import byref, c_char_p, c_double, c_int, c_void_p
from functools import partial
from pathlib import Path

from ...processes.exchange import c_function, read_ints, write_ints

_STRUCT_BYTES = 4096  # room for Concorde's CCdatagroup or CCrandstate, which stay opaque


def main(library: str) -> None:
    """Files `settings`, `start`, and `edges` and `lengths` or else `problem` in.

    The result is three flags (proved, found a tour, ran out of time), then the tour.
    """
    declare = partial(c_function, ctypes.CDLL(library))
    settings = json.loads(Path("settings").read_text())
    n, lengths = c_int(settings["n"]), read_ints("lengths")
    state, tour = ctypes.create_string_buffer(_STRUCT_BYTES), (c_int * n.value)()
    declare("CCutil_sprand", None, c_int, c_void_p)(settings["seed"], state)
    proved, found, late, value = c_int(), c_int(), c_int(), c_double()
    seconds = settings["seconds"] and byref(c_double(settings["seconds"]))
    shared = [read_ints("start"), tour, None, byref(value), byref(proved), byref(found), b"run"]
    shared += [seconds, byref(late), settings["silent"], state]
    types = [*[c_void_p] * 9, c_int, c_void_p]
    if lengths is not None:
        solve = declare("CCtsp_solve_sparse", c_int, c_int, c_int, c_void_p, c_void_p, *types)
        failed = solve(n, len(lengths), read_ints("edges"), lengths, *shared)
    else:
        data = ctypes.create_string_buffer(_STRUCT_BYTES)
        read = declare("CCutil_gettsplib", c_int, c_char_p, c_void_p, c_void_p)
        solve = declare("CCtsp_solve_dat", c_int, c_int, c_void_p, *types)
        failed = read(b"problem", byref(n), data) or solve(n, data, *shared)
    c_function(ctypes.CDLL(None), "fflush", c_int, c_void_p)(None)
    if failed:
        raise RuntimeError(f"Concorde returned error code {failed}")
    write_ints("result", [proved.value, found.value, late.value, *tour])
