"""Concorde (Applegate, Bixby, Chvátal and Cook), through pyconcorde's extension module."""

from ..libraries import CONCORDE_SETTING, concorde_library

__all__ = ["CONCORDE_SETTING", "concorde_library"]
