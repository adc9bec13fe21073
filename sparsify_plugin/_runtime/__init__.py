"""Declaring kernels, finding their machine code, and running them on threads with seeded chance."""

from .arrays import Array, Const, Cube, Int, Matrix, Paired, Vector
from .kernels import (
    compile_before_timing,
    inlined,
    kernel,
    load_built_kernels,
    prepare_kernels,
    routine,
    wide_kernel,
)
from .processors import default_threads
from .randomness import below, stream_seed
from .sets import bit_count, find_root, lowest_bit, without_lowest_bit
from .workers import OutOfTimeError, Workers, progress_bar, spans
