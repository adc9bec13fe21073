"""The checked options of `solve`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from sparsify_plugin._basics import one_of, real_number, whole_number
from sparsify_plugin.errors import InputError
from sparsify_plugin.solving.options import SolveOptions

from .solvers import DEFAULT_SOLVER, LARGEST_INT, ONE_VEHICLE, SOLVERS

COMMON = ("time_limit", "bound", "gap", "threads", "verbose")
_FLEET_OPTIONS = ("vehicles", "num_vehicles", "n_vehicles", "salesmen", "capacity", "demands")


# The options that only some solvers take, and those solvers.
OWNERS = {
    "certify": ("lkh", "concorde", "builtin"),
    "target": ("lkh", "builtin"),
    "runs": ("lkh", "builtin"),
    "trials": ("lkh",),
    "lkh_parameters": ("lkh",),
    "width": ("concorde",),
}


def _lkh_parameters(name: str, value: object) -> dict[str, str]:
    from .solvers.lkh.parameters import checked_parameters

    return checked_parameters(name, value)


_count = partial(whole_number, least=1, most=LARGEST_INT)
_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "certify": lambda _, value: bool(value),
    "target": real_number,
    "runs": _count,
    "trials": _count,
    "lkh_parameters": _lkh_parameters,
    "width": partial(real_number, least=1),
}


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
        name: _CHECKS[name](name, given.pop(name))
        for name, owners in OWNERS.items()
        if name in given and solver in owners
    }
    if "scheduler" in given:
        from ._process.parallel import cluster_map

        common["cluster"] = partial(cluster_map, given.pop("scheduler"))
    if given:
        raise InputError(_why_unknown(next(iter(given))))
    return SolveOptions(SOLVERS[solver], whole_number("seed", seed, 0), own, **common)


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
    if owners := " or ".join(f'"{owner}"' for owner in OWNERS.get(name, ())):
        return f"{name} applies to solver={owners} only; drop it."
    return f"There is no option {name!r} here; drop it."
