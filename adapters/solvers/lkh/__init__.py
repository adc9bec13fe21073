"""LKH (Keld Helsgaun), through elkai's extension module. `run` is the way in."""

from ..libraries import lkh_library

__all__ = ["lkh_library"]
