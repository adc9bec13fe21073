"""Packages that import a module only when one of its names is used."""

import sys
from collections.abc import Callable, Collection
from importlib import import_module
from typing import Any


def lazy_names(
    package: str, homes: dict[str, str], modules: Collection[str] = ()
) -> Callable[[str], Any]:
    """A module-level `__getattr__` that finds each name in the module that `homes` gives."""

    def find(name: str) -> Any:
        if name in modules:
            return import_module(f".{name}", package)
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        found = getattr(import_module(homes[name], package), name)
        setattr(sys.modules[package], name, found)
        return found

    return find
