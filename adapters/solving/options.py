"""The checked options of `solve`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sparsify_plugin._basics import one_of, real_number, whole_number
from sparsify_plugin.errors import InputError

from ..solvers import DEFAULT_SOLVER, SOLVERS, owners_of
from ..solvers.description import LARGEST_INT

COMMON = ("time_limit", "bound", "threads", "verbose")


@dataclass(frozen=True)
class SolveOptions:
    """See `solve`. `own` holds those of the solver's own options that were given."""

    solver: str
    seed: int
    own: Mapping[str, Any]
    time_limit: float | None = None
    bound: bool = False
    threads: int | None = None
    verbose: bool = False
    stock: bool = False  # for measurements: on a given graph, the solver keeps its own settings


def checked_options(solver: str = DEFAULT_SOLVER, seed: int = 0, **options: Any) -> SolveOptions:
    """Options that are None, False or empty count as not given."""
    one_of("solver", solver, SOLVERS)
    given = {k: v for k, v in options.items() if v is not None and v is not False and v != {}}
    common = {name: given.pop(name) for name in COMMON if name in given}
    if "threads" in common:
        whole_number("threads", common["threads"], 1, LARGEST_INT)
    if "time_limit" in common:
        real_number("time_limit", common["time_limit"], 0)
    own = {
        o.name: o.check(o.name, given.pop(o.name))
        for o in SOLVERS[solver].options
        if o.name in given
    }
    for name in given:
        if owners := " or ".join(f'"{owner}"' for owner in owners_of(name)):
            raise InputError(f"{name} applies to solver={owners} only; drop it.")
        raise InputError(f"There is no option {name!r} here; drop it.")
    return SolveOptions(solver, whole_number("seed", seed, 0), own, **common)
