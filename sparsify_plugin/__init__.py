"""Cut a TSP instance down to a few candidate edges per city. `__init__.pyi` lists the names."""

import lazy_loader

from ._basics import VERSION

__version__ = VERSION
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
