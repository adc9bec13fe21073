"""The types that annotations use for arrays and for their whole numbers."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Int = Any  # in a kernel: a Python int, or a NumPy integer whose width is chosen for speed
