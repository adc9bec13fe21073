"""Opening the pickles of any release, wherever the code of their classes has moved."""

import os
import pickle
from contextlib import suppress
from importlib import import_module
from io import BytesIO
from typing import Any

from ..errors import InputError
from .checks import blaming
from .files import read_bytes

# Modules move, but each class that a release has pickled is still exported by one of these.
_PUBLIC_MODULES = ("sparsify_plugin", "adapters", "sparsify_plugin.errors", "adapters.pyconcorde")


class _PlainTuple:
    """Stands for a private named tuple, whose owner now takes a plain one."""

    def __new__(cls, *fields: Any) -> Any:
        return fields


_FORMER_CLASSES = {"Space": _PlainTuple, "AsymmetricError": InputError}


class _AnyRelease(pickle.Unpickler):
    """Looks for a class of ours by its name alone, if it is no longer in its module."""

    def find_class(self, module: str, name: str) -> Any:
        if module.partition(".")[0] not in _PUBLIC_MODULES:
            return super().find_class(module, name)
        if name in _FORMER_CLASSES:
            return _FORMER_CLASSES[name]
        # The pyconcorde drop-in has a `Solution` of its own, so a module's parent goes first.
        parent = module.rpartition(".")[0] or module
        for home in (module, parent, *_PUBLIC_MODULES):
            with suppress(ImportError, AttributeError):
                return getattr(import_module(home), name)
        raise InputError(f"It holds a {module}.{name}, which this release lacks. Upgrade it.")


def load_pickle(path: str | os.PathLike[str]) -> Any:
    """Open a pickle that holds objects of any release. Like `pickle.load`, it can run any code.

    Parameters
    ----------
    path : str or path
        A file that you trust.

    Examples
    --------
    >>> import pathlib, pickle
    >>> _ = pathlib.Path("box.pickle").write_bytes(pickle.dumps(load([(0, 0), (3, 0), (3, 4)])))
    >>> load_pickle("box.pickle").n
    3
    """
    with blaming(path):
        try:
            return _AnyRelease(BytesIO(read_bytes(path))).load()
        except (pickle.UnpicklingError, EOFError) as error:
            raise InputError(f"Not a pickle, or damaged ({error}). Save it again.") from None
