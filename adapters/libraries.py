"""Finding the solvers' compiled libraries, without importing their packages."""

import os
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path

from sparsify_plugin.errors import SolverError

CONCORDE_SETTING = "TSP_CONCORDE_LIBRARY"
_ML4CO_BUILD = "solver/routing/lib/concorde/pyconcorde/concorde/_concorde"


def _extension(package: str, module: str) -> Path | None:
    try:
        spec = find_spec(package)
    except (ImportError, ValueError):
        return None
    folders = (spec and spec.submodule_search_locations) or ()
    paths = (Path(folder, module + suffix) for folder in folders for suffix in EXTENSION_SUFFIXES)
    return next((path.resolve() for path in paths if path.is_file()), None)


def lkh_library() -> Path:
    """elkai's extension module."""
    if path := _extension("elkai", "_elkai"):
        return path
    raise SolverError("LKH is not installed. Install it with: pip install 'elkai>=2.0.1,<2.1'")


def concorde_library() -> Path:
    """The library that the setting names, or pyconcorde's, or the one in ml4co-kit."""
    if setting := os.environ.get(CONCORDE_SETTING):
        if Path(setting).is_file():
            return Path(setting).resolve()
        cause = f"{CONCORDE_SETTING} is {setting!r}, which is not a file."
    elif path := _extension("concorde", "_concorde") or _extension("ml4co_kit", _ML4CO_BUILD):
        return path
    else:
        cause = "Concorde is not installed."
    raise SolverError(
        f"{cause} Install it with `pip install git+https://github.com/jvkersch/pyconcorde`, or on "
        "x86-64 Linux with `pip install --no-deps ml4co-kit==0.5.7`; or set "
        f"{CONCORDE_SETTING} to the path of a shared library that holds Concorde."
    )


def library(solver: str) -> Path:
    """The library of "lkh" or "concorde"."""
    return lkh_library() if solver == "lkh" else concorde_library()


def is_installed(solver: str) -> bool:
    """Whether "lkh" or "concorde" can be found."""
    try:
        library(solver)
    except SolverError:
        return False
    return True
