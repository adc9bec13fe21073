"""A drop-in for PyLKH, for TSP and ATSP problems: `from adapters import lkh`."""

import lazy_loader

__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name != "problems"]
