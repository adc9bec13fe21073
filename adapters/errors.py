"""The exceptions and warnings that callers are meant to catch."""

from sparsify_plugin.errors import InputError, NoTourError, SolverError, SolverWarning

__all__ = ["InputError", "NoTourError", "SolverError", "SolverWarning"]
