"""Finding the solvers' compiled libraries, without importing their packages."""

from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path


def find_extension(package: str, module: str) -> Path | None:
    """The file of an extension module inside an installed package."""
    try:
        spec = find_spec(package)
    except (ImportError, ValueError):
        return None
    folders = (spec and spec.submodule_search_locations) or ()
    paths = (Path(folder, module + suffix) for folder in folders for suffix in EXTENSION_SUFFIXES)
    return next((path.resolve() for path in paths if path.is_file()), None)
