"""Finding the solvers' compiled libraries, without importing their packages."""

import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

_found: dict[tuple[str, ...], Path | None] = {}  # a search outlasts a small solve


def find_extension(**modules: str) -> Path | None:
    """The file of an extension module, inside the first of these packages that is installed.

    A drop-in may stand in `sys.modules` under that name, so only None there (a block) counts.
    """
    packages = [package for package in modules if sys.modules.get(package, True) is not None]
    if not _found.get(key := (*packages, *sys.path)):
        paths = (_on_path(package, modules[package]) for package in packages)
        _found[key] = next(filter(None, paths), None)
    return _found[key]


def _on_path(package: str, module: str) -> Path | None:
    specs = (
        finder.find_spec(package, None) for finder in sys.meta_path if hasattr(finder, "find_spec")
    )
    folders = (folder for spec in specs if spec for folder in spec.submodule_search_locations or ())
    paths = (Path(folder, module + suffix) for folder in folders for suffix in EXTENSION_SUFFIXES)
    return next((path.resolve() for path in paths if path.is_file()), None)
