"""How a solver's child process reads its input and leaves its result. Standard library only."""

import ctypes
import os
import signal
import sys
from array import array
from collections.abc import Iterable
from ctypes import c_int, c_ulong
from pathlib import Path
from typing import Any

REPLY = b"\x1e"  # starts the lines that come from the supervisor, not from a solver
PREFIX_SETTING = "TSP_FOLDER_PREFIX"  # how a pool marks the folders of its workers' solvers
_PR_SET_PDEATHSIG = 1


# The child sees no site-packages, so it skips the `__init__` of the packages that need them.
_BOOTSTRAP = """
import importlib, os, sys, types
root, module, *arguments = sys.argv[1:]
solvers = os.path.join(root, "adapters", "solvers")
folders = [name for name in os.listdir(solvers) if os.path.isdir(os.path.join(solvers, name))]
for name in ("adapters", "adapters.solvers", *("adapters.solvers." + name for name in folders)):
    sys.modules[name] = types.ModuleType(name)
    sys.modules[name].__path__ = [os.path.join(root, *name.split("."))]
importlib.import_module(module).main(*arguments)
"""


def light_python(module: str, *arguments: str) -> list[str]:
    """The command that calls `module.main` in a new Python, with the standard library alone."""
    root = str(Path(__file__).resolve().parents[2])
    # On Windows, a virtual environment's Python only launches the real one, as a further process.
    python = vars(sys)["_base_executable"] if sys.platform == "win32" else sys.executable
    return [python, "-I", "-S", "-c", _BOOTSTRAP, root, module, *arguments]


def folder_prefix() -> str:
    """How the name of a solver's temporary folder begins."""
    return os.environ.get(PREFIX_SETTING, "tsp-")


def read_ints(name: str) -> Any:
    """A file of C ints as a C array, or NULL if there is no such file."""
    try:
        data = Path(name).read_bytes()
    except FileNotFoundError:
        return None
    return (c_int * (len(data) // ctypes.sizeof(c_int))).from_buffer_copy(data)


def write_ints(name: str, numbers: Iterable[int]) -> None:
    """Write C ints, so that a reader never sees a part of them."""
    part = Path(f"{name}.{os.getpid()}.part")
    part.write_bytes(array("i", numbers).tobytes())
    part.replace(name)


def c_function(library: ctypes.CDLL, name: str, result: Any, *arguments: Any) -> Any:
    """A C function with its types declared. No function is called in any other way."""
    function = library[name]
    function.restype, function.argtypes = result, arguments
    return function


def die_with_parent() -> None:
    """Have Linux kill this process when its parent ends, however that happens."""
    if sys.platform == "linux":
        c_function(ctypes.CDLL(None), "prctl", c_int, c_int, c_ulong)(
            _PR_SET_PDEATHSIG, signal.SIGKILL
        )
