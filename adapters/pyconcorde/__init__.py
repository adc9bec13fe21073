"""A drop-in for pyconcorde: `from adapters.pyconcorde import TSPSolver`.

Every call proves its tour optimal, as pyconcorde does, unless `time_bound` or `certify=False` asks
for less.

The modules have pyconcorde's names. `__init__.pyi` lists what is loaded on first use.
"""

import lazy_loader

__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [
    name for name in _names if name not in ("concorde", "problem", "solution", "tsp", "util")
]
