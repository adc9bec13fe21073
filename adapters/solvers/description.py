"""How a solver describes itself to `solve`, to the commands and to `tsp-compare`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from sparsify_plugin._basics import real_number, whole_number
from sparsify_plugin.errors import SolverError

LARGEST_INT = 2**31 - 1


@dataclass(frozen=True)
class Option:
    """An argument of `solve` that only some solvers take."""

    name: str
    check: Callable[[str, Any], Any]  # name and value in; the value to use out
    flag: str
    parsing: Mapping[str, Any]  # for argparse


@dataclass(frozen=True)
class Baseline:
    """A way to use the solver without this package, which `tsp-compare` measures against."""

    name: str
    title: str
    arguments: Mapping[str, Any] = field(default_factory=dict)  # for `solve`, with graph="full"
    solver: str | None = None  # if it is another's
    experiments: tuple[str, ...] = ()  # if it takes part in these alone


@dataclass(frozen=True)
class Solver:
    """`module` has `run(search, start)`; without one, the heuristics are the solver.

    It hands each tour to `search.offer`, and returns a `Proof`. When time is up it raises
    `OutOfTimeError`.
    """

    title: str
    module: str | None
    options: tuple[Option, ...]
    baselines: tuple[Baseline, ...]
    proves: bool = False
    insisting: frozenset[str] = frozenset()  # options that only a run of the solver can honour
    own_limit: Callable[[Mapping[str, Any]], float] = lambda _: math.inf  # seconds, by its options
    library: Callable[[], object] = lambda: None  # raises `SolverError` if it is not installed
    afterwards: Callable[..., None] = lambda *_: None  # gets the options, final tour and length

    @property
    def installed(self) -> bool:
        """Whether it can run here."""
        try:
            self.library()
        except SolverError:
            return False
        return True


def counting_option(name: str, help: str) -> Option:
    """An option that is a whole number from 1."""
    check = partial(whole_number, least=1, most=LARGEST_INT)
    return Option(name, check, f"--{name}", {"type": int, "help": help})


TARGET = Option(
    "target",
    real_number,
    "--target",
    {"type": float, "metavar": "LENGTH", "help": "stop at a tour this short"},
)
RUNS = counting_option("runs", "independent searches; default: one")


CERTIFY = Option(
    "certify",
    lambda _, value: bool(value),
    "--certify",
    {"action": "store_true", "help": "prove the tour optimal on the complete graph"},
)
