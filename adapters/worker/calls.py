"""The calls into the solvers. Each reads its input from, and writes `result` to, its folder."""

import ctypes
import json
from array import array
from collections.abc import Callable, Iterable
from importlib.machinery import ExtensionFileLoader, ModuleSpec
from typing import Any

_STRUCT_BYTES = 4096  # room for Concorde's CCdatagroup or CCrandstate, which stay opaque


def _text(name: str) -> str:
    with open(name, encoding="utf-8") as file:
        return file.read()


def _ints(name: str) -> Any:
    """A file of C ints as a C array, or NULL if there is no such file."""
    try:
        with open(name, "rb") as file:
            data = file.read()
    except FileNotFoundError:
        return None
    return (ctypes.c_int * (len(data) // ctypes.sizeof(ctypes.c_int))).from_buffer_copy(data)


def _write_result(numbers: Iterable[int]) -> None:
    with open("result", "wb") as file:
        array("i", numbers).tofile(file)


def call_lkh(library: str) -> None:
    """Files `parameters` and `problem` in; the tour, counted from 1, out."""
    loader = ExtensionFileLoader("_elkai", library)
    module = loader.create_module(ModuleSpec("_elkai", loader, origin=library))
    loader.exec_module(module)
    _write_result(module.solve_problem(_text("parameters"), _text("problem")))


def call_concorde(library: str) -> None:
    """Files `settings`, `start`, and `edges` and `lengths` or else `problem` in.

    The result is three flags (proved, found a tour, ran out of time), then the tour.
    """
    concorde, settings = ctypes.CDLL(library), json.loads(_text("settings"))
    n, lengths = ctypes.c_int(settings["n"]), _ints("lengths")
    state, tour = ctypes.create_string_buffer(_STRUCT_BYTES), (ctypes.c_int * n.value)()
    concorde.CCutil_sprand(settings["seed"], state)
    proved, found, late, value = ctypes.c_int(), ctypes.c_int(), ctypes.c_int(), ctypes.c_double()
    seconds = settings["seconds"] and ctypes.byref(ctypes.c_double(settings["seconds"]))
    outputs = ctypes.byref(value), ctypes.byref(proved), ctypes.byref(found)
    shared = [_ints("start"), tour, None, *outputs, b"run", seconds, ctypes.byref(late)]
    shared += [settings["silent"], state]
    if lengths is not None:
        failed = concorde.CCtsp_solve_sparse(n, len(lengths), _ints("edges"), lengths, *shared)
    else:
        data = ctypes.create_string_buffer(_STRUCT_BYTES)
        failed = concorde.CCutil_gettsplib(b"problem", ctypes.byref(n), data)
        failed = failed or concorde.CCtsp_solve_dat(n, data, *shared)
    ctypes.CDLL(None).fflush(None)
    if failed:
        raise RuntimeError(f"Concorde returned error code {failed}")
    _write_result([proved.value, found.value, late.value, *tour])


SOLVERS: dict[str, Callable[[str], None]] = {"LKH": call_lkh, "Concorde": call_concorde}
