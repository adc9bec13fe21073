"""A drop-in for elkai: `import adapters.elkai as elkai`.

Its modules import by absolute names, so that they also load with this package standing in
`sys.modules["elkai"]`.
"""

import lazy_loader

from adapters.elkai import deprecated, types
from adapters.elkai.deprecated import solve_float_matrix, solve_int_matrix
from adapters.elkai.types import Coordinates2D, DistanceMatrix

__getattr__ = lazy_loader.attach(__name__, ["_elkai", "utils"])[0]

__all__ = [
    "Coordinates2D",
    "DistanceMatrix",
    "_elkai",
    "deprecated",
    "solve_float_matrix",
    "solve_int_matrix",
    "types",
    "utils",
]
