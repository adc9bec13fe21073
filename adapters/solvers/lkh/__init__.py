"""LKH (Keld Helsgaun), through elkai's extension module. `run` is the way in."""

from ..libraries import NO_ELKAI_FROM, lkh_library

__all__ = ["NO_ELKAI_FROM", "lkh_library"]
