"""The exceptions and warnings that callers are meant to catch."""

from sparsify_plugin.errors import InputError, NoTourError, SolverError, SolverWarning

__all__ = ["InputError", "NoTourError", "SolverError", "SolverWarning"]


class CrashError(SolverError):
    """The solver broke down by itself, rather than being killed. Callers see a `SolverError`."""
