"""Finding the solvers' compiled libraries, without importing their packages."""

import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

_found: dict[tuple[str, tuple[str, ...]], Path | None] = {}  # a search outlasts a small solve


def find_extension(package: str, module: str) -> Path | None:
    """The file of an extension module inside an installed package.

    A drop-in may stand in `sys.modules` under that name, so only None there (a block) counts.
    """
    return None if sys.modules.get(package, True) is None else _on_path(package, module, *sys.path)


def _on_path(package: str, module: str, *search_path: str) -> Path | None:
    if found := _found.get((package, search_path)):
        return found
    specs = (
        finder.find_spec(package, None) for finder in sys.meta_path if hasattr(finder, "find_spec")
    )
    folders = (folder for spec in specs if spec for folder in spec.submodule_search_locations or ())
    paths = (Path(folder, module + suffix) for folder in folders for suffix in EXTENSION_SUFFIXES)
    _found[package, search_path] = next((path.resolve() for path in paths if path.is_file()), None)
    return _found[package, search_path]
