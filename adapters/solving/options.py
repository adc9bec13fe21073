"""The checked options of `solve`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sparsify_plugin._basics import one_of, real_number, whole_number
from sparsify_plugin.errors import InputError

from ..solvers import DEFAULT_SOLVER, SOLVERS, owners_of
from ..solvers.description import LARGEST_INT, ONE_VEHICLE

COMMON = ("time_limit", "bound", "gap", "threads", "verbose")
_FLEET_OPTIONS = ("vehicles", "num_vehicles", "n_vehicles", "salesmen", "capacity", "demands")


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
    gap: float | None = None

    @property
    def wants_bound(self) -> bool:
        """Whether the solution must have a lower bound."""
        return self.bound or self.gap is not None


def checked_options(solver: str = DEFAULT_SOLVER, seed: int = 0, **options: Any) -> SolveOptions:
    """Options that are None, False or empty count as not given."""
    one_of("solver", solver, SOLVERS)
    given = {name: value for name, value in options.items() if _is_given(value)}
    common = {name: given.pop(name) for name in COMMON if name in given}
    if "threads" in common:
        whole_number("threads", common["threads"], 1, LARGEST_INT)
    if "time_limit" in common:
        real_number("time_limit", common["time_limit"], 0)
    if isinstance(common.get("bound"), float) and 0 < common["bound"] < 1:
        raise InputError(f"bound is True or False. To stop at a gap, pass gap={common['bound']}.")
    if "gap" in common:
        common["gap"] = _checked_gap(common["gap"])
    own = {
        option.name: option.check(option.name, given.pop(option.name))
        for option in SOLVERS[solver].options
        if option.name in given
    }
    if given:
        raise InputError(_why_unknown(next(iter(given))))
    return SolveOptions(solver, whole_number("seed", seed, 0), own, **common)


def _is_given(value: object) -> bool:
    if value is None or value is False:
        return False
    return not isinstance(value, dict) or bool(value)


def _checked_gap(value: object) -> float:
    """A gap of 1 or more is nearly always a percentage that was meant."""
    gap = real_number("gap", value, 0)
    if gap >= 1:
        raise InputError(
            f"gap is a fraction below 1; got {value!r}. For {gap:g}%, pass gap={gap / 100:g}."
        )
    return gap


def _why_unknown(name: str) -> str:
    if name in _FLEET_OPTIONS:
        return f"There is no option {name!r}. {ONE_VEHICLE}"
    if name == "labels":
        return "Labels belong to the instance, as in Instance.from_matrix(lengths, labels=names)."
    if owners := " or ".join(f'"{owner}"' for owner in owners_of(name)):
        return f"{name} applies to solver={owners} only; drop it."
    return f"There is no option {name!r} here; drop it."
