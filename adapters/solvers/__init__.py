"""The table of solvers. It loads no NumPy, because the commands list it."""

from . import builtin, concorde, lkh

SOLVERS = {
    "lkh": lkh.SOLVER,
    "concorde": concorde.SOLVER,
    "builtin": builtin.SOLVER,
}  # fmt: skip
DEFAULT_SOLVER = "lkh" if lkh.SOLVER.installed else "builtin"


def owners_of(option: str) -> list[str]:
    """The solvers that take this option."""
    return [
        name for name, solver in SOLVERS.items() if any(o.name == option for o in solver.options)
    ]
