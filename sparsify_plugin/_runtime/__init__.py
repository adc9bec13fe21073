"""Compiling kernels, keeping them on disk, and running them on threads with seeded randomness."""

from .arrays import Array, Const, Cube, Int, Matrix, Vector
from .bits import bit_count
from .compiling import inlined, kernel, load_kernels, needs_compiling, routine, vectorised
from .randomness import below, stream_seed
from .workers import OutOfTimeError, Workers, default_threads, progress_bar, spans
