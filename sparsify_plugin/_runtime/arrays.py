"""The types that kernels declare, which mypy, the compiler and the check of each call all read.

A `Vector[np.int32]` has one dimension, a `Matrix` two and a `Cube` three. All are contiguous, in
C order. A kernel may write to an array unless its type is wrapped in `Const`.

`Paired` says that the last axis has two elements. The compiler then shifts an index instead of
multiplying it, which saves up to a tenth of an inner loop.
"""

from typing import Annotated, Any, TypeAlias, TypeVar

import numpy as np

Element = TypeVar("Element", bound=np.generic)
Wrapped = TypeVar("Wrapped")

READ_ONLY, IN_PAIRS = "read-only", "in pairs"

Vector: TypeAlias = np.ndarray[tuple[int], np.dtype[Element]]
Matrix: TypeAlias = np.ndarray[tuple[int, int], np.dtype[Element]]
Cube: TypeAlias = np.ndarray[tuple[int, int, int], np.dtype[Element]]
Const: TypeAlias = Annotated[Wrapped, READ_ONLY]
Paired: TypeAlias = Annotated[Wrapped, IN_PAIRS]

# For Python code that takes arrays of several shapes or dtypes. No kernel may declare it.
Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
# In a routine: a Python int, or a NumPy integer whose width is chosen for speed.
Int: TypeAlias = int | np.integer[Any]
