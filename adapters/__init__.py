"""Solve with LKH, Concorde or the built-in search. `__init__.pyi` lists the names."""

import pkgutil

import lazy_loader

__path__ = pkgutil.extend_path(__path__, __name__)  # a user's folder of this name still imports
__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
# A star import must not hide the packages that the drop-ins are named after.
__all__ = [name for name in _names if name not in ("elkai", "lkh", "networkx", "pyconcorde")]
