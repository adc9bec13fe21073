"""LKH (Keld Helsgaun), through elkai's extension module. `run` is the way in."""

from ..libraries import NO_ELKAI_FROM, lkh_library

POPMUSIC = {"CANDIDATE_SET_TYPE": "POPMUSIC", "INITIAL_PERIOD": 100}

__all__ = ["NO_ELKAI_FROM", "POPMUSIC", "lkh_library"]
