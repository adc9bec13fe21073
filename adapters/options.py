"""The checked options of `solve`. This loads no NumPy, since the command lists them."""

import inspect
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from sparsify_plugin._basics import one_of, real_number, true_or_false, whole_number
from sparsify_plugin.errors import InputError, OptionError
from sparsify_plugin.solving.options import SolveOptions

from .solvers import DEFAULT_SOLVER, LARGEST_INT, LKH_RUNS, ONE_VEHICLE, SOLVERS

_FLEET_OPTIONS = ("vehicles", "num_vehicles", "n_vehicles", "salesmen", "capacity", "demands")

# The options that go into `SolveOptions.own`, and the solvers that take each.
OWNERS = {
    "certify": ("lkh", "concorde", "builtin"),
    "target": ("lkh", "builtin"),
    "runs": ("lkh", "builtin"),
    "trials": ("lkh",),
    "lkh_parameters": ("lkh",),
    "width": ("concorde",),
}


def _bound(name: str, value: object) -> bool:
    if isinstance(value, float) and 0 < value < 1:
        raise InputError(f"bound is True or False. To stop at a gap, pass gap={value}.")
    return true_or_false(name, value)


def _gap(name: str, value: object) -> float:
    """A gap of 1 or more is nearly always a percentage that was meant."""
    gap = real_number(name, value, 0)
    if gap >= 1:
        raise InputError(
            f"gap is a fraction below 1; got {value!r}. For {gap:g}%, pass gap={gap / 100:g}."
        )
    return gap


def _callback(name: str, value: object) -> object:
    if not callable(value):
        raise InputError(f"{name} must be a function of one argument; got {value!r}.")
    if inspect.iscoroutinefunction(value):
        raise InputError(
            f"{name} must be a plain function, since nothing awaits it. It can hand the progress "
            "to your loop with loop.call_soon_threadsafe."
        )
    return value


def _cancel(name: str, value: object) -> object:
    if not callable(getattr(value, "is_set", None)):
        raise InputError(f"{name} must be an event, such as threading.Event(); got {value!r}.")
    return value


def _lkh_parameters(name: str, value: object) -> dict[str, str]:
    from .solvers.lkh.parameters import checked_parameters

    return checked_parameters(name, value)


def _cluster(_: str, scheduler: object) -> object:
    from ._process.parallel import cluster_map

    return partial(cluster_map, scheduler)


_count = partial(whole_number, least=1, most=LARGEST_INT)

# For each option, what checks its value and converts it.
CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "time_limit": partial(real_number, least=0),
    "bound": _bound,
    "gap": _gap,
    "threads": _count,
    "verbose": true_or_false,
    "callback": _callback,
    "cancel": _cancel,
    "scheduler": _cluster,
    "certify": true_or_false,
    "target": real_number,
    "runs": _count,
    "trials": _count,
    "lkh_parameters": _lkh_parameters,
    "width": partial(real_number, least=1),
}


def checked_options(solver: str = DEFAULT_SOLVER, seed: int = 0, **options: Any) -> SolveOptions:
    """An option that is None counts as not given."""
    one_of("solver", solver, SOLVERS)
    common, own = {}, {}
    for name, given in options.items():
        if name not in CHECKS:
            refuse_option(name)
        if given is None:
            continue
        value = CHECKS[name](name, given)
        if name not in OWNERS:
            common["cluster" if name == "scheduler" else name] = value
        elif value is not False and value != {}:
            _require_owner(name, solver)
            own[name] = value
    return SolveOptions(SOLVERS[solver], whole_number("seed", seed, 0), own, **common)


def searches_for(runs: object) -> int | None:
    """Our `runs` for a drop-in's runs of LKH. The default call stands for LKH's usual ten."""
    searches = math.ceil(whole_number("runs", runs, 1, 10**9) / LKH_RUNS)
    return searches if searches > 1 else None


def _require_owner(name: str, solver: str) -> None:
    if solver not in OWNERS[name]:
        owners = " or ".join(f'"{owner}"' for owner in OWNERS[name])
        raise InputError(f"{name} applies to solver={owners} only; drop it.")


def refuse_option(name: str) -> None:
    """Explain a name that is no option here."""
    if name in _FLEET_OPTIONS:
        raise OptionError(f"There is no option {name!r}. {ONE_VEHICLE}")
    if name == "labels":
        raise OptionError(
            "Labels belong to the instance, as in Instance.from_matrix(lengths, labels=names)."
        )
    if name == "weight":
        raise OptionError("There is no option 'weight' here. Name the lengths with columns=...")
    if name in ("initial_tour", "certificate"):
        raise OptionError(f"{name} applies to one instance only. Use solve.")
    raise OptionError(f"There is no option {name!r} here. Drop it, or see this function's help.")
