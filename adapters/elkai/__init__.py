"""A drop-in for elkai: `import adapters.elkai as elkai`.

Its modules import by absolute names, so that they also load with this package standing in
`sys.modules["elkai"]`.
"""

from adapters.elkai import _elkai, deprecated, types, utils
from adapters.elkai.deprecated import solve_float_matrix, solve_int_matrix
from adapters.elkai.types import Coordinates2D, DistanceMatrix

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
