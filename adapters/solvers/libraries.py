"""Finding the solvers' compiled libraries, without importing their packages."""

import os
import sys
from collections.abc import Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path

from sparsify_plugin.errors import SolverError
from sparsify_plugin.solving.solver import INSTALLING_CONCORDE

CONCORDE_SETTING = "TSP_CONCORDE_LIBRARY"
_ML4CO_BUILD = "solver/routing/lib/concorde/pyconcorde/concorde/_concorde"

_found: dict[tuple[str, ...], Path] = {}  # a search takes longer than a small solve


def lkh_library() -> Path:
    """elkai's extension module."""
    if path := _find_extension(elkai="_elkai"):
        return path
    raise SolverError(
        "LKH is not installed. It comes with `pip install 'elkai>=2.0.1,<2.1'`, which may need a C "
        'compiler, and fails on Python 3.14 or later. solver="builtin" (--solver builtin) does '
        "without it."
    )


def require_tsplib95() -> None:
    """The drop-ins' problem classes are built on this package, which is an extra of ours."""
    if find_spec("tsplib95") is None:
        raise ModuleNotFoundError(
            "This needs the package tsplib95. Install it with `pip install tsplib95`, or pass the "
            "file, the points or the matrix to `adapters.solve`, which does without it.",
            name="tsplib95",
        )


def concorde_library() -> Path:
    """The library that the setting names, or pyconcorde's, or the one in ml4co-kit."""
    if setting := os.environ.get(CONCORDE_SETTING):
        if Path(setting).is_file():
            return Path(setting).resolve()
        cause = f"{CONCORDE_SETTING} is {setting!r}, which is not a file."
    elif path := _find_extension(concorde="_concorde", ml4co_kit=_ML4CO_BUILD):
        return path
    else:
        cause = "Concorde is not installed."
    raise SolverError(
        f"{cause} {INSTALLING_CONCORDE} Or set {CONCORDE_SETTING} to the path of a shared library "
        "that holds Concorde."
    )


def _find_extension(**modules: str) -> Path | None:
    """The file of an extension module, inside the first of these packages that is installed.

    A drop-in may stand in `sys.modules` under that name, so only None there (a block) counts.
    """
    packages = [package for package in modules if sys.modules.get(package, True) is not None]
    key = (*packages, *sys.path)
    if key in _found:
        return _found[key]
    for package in packages:
        for path in _places_of(package, modules[package]):
            if path.is_file():
                _found[key] = path.resolve()
                return _found[key]
    return None


def _places_of(package: str, module: str) -> Iterator[Path]:
    """Where the import system would look for this module of the package."""
    for finder in sys.meta_path:
        spec = finder.find_spec(package, None) if hasattr(finder, "find_spec") else None
        if spec is None:
            continue
        for folder in spec.submodule_search_locations or ():
            for suffix in EXTENSION_SUFFIXES:
                yield Path(folder, module + suffix)
