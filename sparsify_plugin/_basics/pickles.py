"""Keeping pickles readable: a form that no move breaks, and the names of earlier releases."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)

# A module that a release's pickles name, and the one that has its classes now
MOVED = {
    # 0.2.0
    "sparsify_plugin.distances": "sparsify_plugin.problem",
    "sparsify_plugin.graph": "sparsify_plugin",
    "sparsify_plugin.frequency": "sparsify_plugin",
    "sparsify_plugin.frequency.record": "sparsify_plugin",
    "adapters.solution": "adapters",
    # 0.2.0 and 0.3.0
    "adapters.batch": "adapters",
    "sparsify_plugin.instances": "sparsify_plugin",
    "sparsify_plugin.instances.instance": "sparsify_plugin",
    "sparsify_plugin.instances.matrices": "sparsify_plugin.errors",
    # 0.3.0
    "adapters.solving": "adapters",
    "adapters.solving.solution": "adapters",
    "adapters.batch.many": "adapters",
    "sparsify_plugin.instances.distances": "sparsify_plugin.problem",
    "sparsify_plugin.graphs": "sparsify_plugin",
    "sparsify_plugin.graphs.graph": "sparsify_plugin",
    "sparsify_plugin.graphs.record": "sparsify_plugin",
}
_RENAMED = {"AsymmetricError": "InputError"}


class _MovedModules:
    """An import hook that answers for the modules in `MOVED`, and for no other."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader, is_package=True) if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        home = import_module(MOVED[module.__name__])
        vars(module)["__getattr__"] = lambda name: getattr(home, _RENAMED.get(name) or name)


sys.meta_path.append(_MovedModules())


def public(package: str) -> Callable[[Class], Class]:
    """Have pickles name a class as `package` exports it, wherever its code lives.

    A field that is added later needs a plain default, which then serves the older pickles.
    """

    def publish(cls: Class) -> Class:
        cls.__module__ = package
        return cls

    return publish
