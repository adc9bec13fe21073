"""Compiling kernels, keeping them on disk, and running them on threads with seeded randomness."""

from .arrays import Array, Int
from .caching import needs_compiling
from .compiling import inlined, kernel, routine
from .randomness import below, stream_seed
from .workers import OutOfTimeError, Workers, default_threads, progress_bar, spans

__all__ = [
    "Array",
    "Int",
    "OutOfTimeError",
    "Workers",
    "below",
    "default_threads",
    "inlined",
    "kernel",
    "needs_compiling",
    "progress_bar",
    "routine",
    "spans",
    "stream_seed",
]
