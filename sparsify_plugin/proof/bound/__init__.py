"""A proved lower bound at any size, from one sparse LP that is solved roughly.

docs/bounds.md explains the method. Only `duals`, `pricing`, `boxes` and `cuts.store` bear on
whether the bound is true. All the rest decides how good it is.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
