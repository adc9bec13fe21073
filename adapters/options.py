"""The checked options of `solve`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from sparsify_plugin.checks import one_of, real_number, whole_number
from sparsify_plugin.errors import InputError

SOLVERS = ("lkh", "concorde")
_LARGEST_INT = 2**31 - 1
_MANAGED = ("PROBLEM_FILE", "OUTPUT_TOUR_FILE", "TRACE_LEVEL")


@dataclass(frozen=True)
class Options:
    """See `solve`."""

    solver: str = "lkh"
    seed: int = 0
    time_limit: float | None = None
    target: float | None = None
    runs: int | None = None
    trials: int | None = None
    lkh_parameters: Mapping[str, object] = field(default_factory=dict)
    width: float | None = None
    certify: bool = False
    bound: bool = False
    threads: int | None = None
    verbose: bool = False
    most_runs: int = 10  # without `runs`; as many as elkai makes

    def __post_init__(self) -> None:
        one_of("solver", self.solver, SOLVERS)
        whole_number("seed", self.seed, 0)
        for name in ("runs", "trials", "threads"):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), 1, _LARGEST_INT)
        for name, least in (("time_limit", 0), ("target", -float("inf")), ("width", 1)):
            if getattr(self, name) is not None:
                real_number(name, getattr(self, name), least)
        own = {
            "lkh": ("target", "runs", "trials", "lkh_parameters"),
            "concorde": ("width", "certify"),
        }
        for solver, names in own.items():
            for name in names:
                value = getattr(self, name)
                given = value is not None and value is not False and value != {}
                if given and solver != self.solver:
                    raise InputError(f'{name} applies to solver="{solver}" only; drop it.')
        object.__setattr__(self, "lkh_parameters", _checked_parameters(self.lkh_parameters))


def _checked_parameters(parameters: object) -> dict[str, str]:
    if not isinstance(parameters, Mapping):
        raise InputError('lkh_parameters must be a dict, such as {"MOVE_TYPE": 3}.')
    checked = {}
    for key, value in parameters.items():
        name = str(key).upper()
        text = ("YES" if value else "NO") if isinstance(value, bool) else str(value)
        if not re.fullmatch(r"[A-Z][A-Z0-9_]*", name) or not text.strip() or not text.isprintable():
            raise InputError(f"LKH parameter {key!r} = {value!r} must be a keyword and one line.")
        if name in _MANAGED:
            raise InputError(
                f"{name} is set by the adapter. Use verbose=True to see LKH's output, and "
                "save_tour to write the tour."
            )
        checked[name] = text
    return checked
