"""Reading instances and tours; writing graphs, tours and the solvers' files.

`__init__.pyi` lists the names. Each module is loaded when one of its names is first used.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
