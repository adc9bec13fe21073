"""The exceptions and warnings that callers are meant to catch."""


class InputError(ValueError):
    """The instance, file or option cannot be used. The message names the cause and the remedy."""


class OptionError(InputError, TypeError):
    """A function was given an option that it does not take."""


class SolverError(RuntimeError):
    """A solver is missing, crashed or found no tour."""


class NoTourError(InputError, SolverError):
    """The allowed edges (the roads of a matrix, or a graph) hold no tour, or none was found."""


class InputWarning(UserWarning):
    """The input is usable, but probably does not mean what its author intended."""


class SolverWarning(UserWarning):
    """A tour is returned, but with less than was asked for."""


class CrashError(SolverError):
    """A solver broke down by itself, rather than being killed. Callers see a `SolverError`."""
