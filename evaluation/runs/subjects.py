"""The solvers that a comparison can measure, and how each is used without this package.

It loads no NumPy, because the command lists them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Any

from adapters.solvers import SOLVERS
from sparsify_plugin.errors import SolverError

# Experiments with a whole call of `solve`
PLAIN = "plain"  # the call as its user makes it, with no target, timed until it returns
TO_TARGET = "equal_quality"  # LKH: the time until a tour is within the tolerance of the reference
IN_TIME = "equal_time"  # LKH: the tour after a fixed time
TO_PROOF = "proof"  # Concorde: the time until it is done
WHOLE_CALLS = (PLAIN, TO_TARGET, IN_TIME, TO_PROOF)

# Experiments with a graph on its own
RECALL = "recall"  # the reference edges that each graph loses, at several densities
ALONE = "graph_alone"  # the solver under its own settings on a graph, without our tour and with it
ALONE_TO_OPTIMUM = "graph_to_optimum"  # LKH on a graph, until it has the reference length

CPSAT = "cpsat"
POPMUSIC = {"CANDIDATE_SET_TYPE": "POPMUSIC", "INITIAL_PERIOD": 100}
_FULL = {"graph": "full"}


@dataclass(frozen=True)
class Side:
    """One way to solve: a name for the reports, and arguments for `solve` or another of `CALLS`."""

    name: str
    arguments: dict[str, Any] = field(default_factory=dict)
    experiments: tuple[str, ...] = WHOLE_CALLS
    title: str = ""  # of a baseline, in a sentence


@dataclass(frozen=True)
class Subject:
    """What `--solver` names."""

    title: str
    exact: bool  # whether a run ends with a proof, so that its time to finish is what counts
    experiments: tuple[str, ...]
    baselines: tuple[Side, ...]  # the solver on the complete graph
    alone: Mapping[str, Any]  # the arguments of a side that gives the solver a graph alone
    require_installed: Callable[[], object]  # raises `SolverError` if it is not

    def title_of(self, baseline: str) -> str:
        """A baseline's name in a sentence."""
        return next(each.title for each in self.baselines if each.name == baseline)


def _require_ortools() -> None:
    if find_spec("ortools") is None:
        raise SolverError("CP-SAT is not installed. Install it with: pip install 'ortools>=9.10'")


def _against_lkh(name: str) -> Subject:
    full = {"solver": "lkh", **_FULL}
    baselines = (
        Side("full", full, (*WHOLE_CALLS, ALONE_TO_OPTIMUM), "LKH on the complete graph"),
        Side("one_run", {**full, "runs": 1}, (PLAIN, ALONE), "a single run of LKH"),
        Side("popmusic", {**full, "lkh_parameters": POPMUSIC}, WHOLE_CALLS, "LKH with POPMUSIC"),
    )
    return Subject(
        title=SOLVERS[name].title,
        exact=False,
        experiments=(PLAIN, TO_TARGET, IN_TIME, RECALL, ALONE, ALONE_TO_OPTIMUM),
        baselines=baselines,
        alone={"call": "alone", "solver": "lkh"},
        require_installed=SOLVERS[name].require,
    )


SUBJECTS = {
    "lkh": _against_lkh("lkh"),
    "concorde": Subject(
        title="Concorde",
        exact=True,
        experiments=(TO_PROOF, RECALL, ALONE),
        baselines=(Side("full", _FULL, (TO_PROOF, ALONE), "Concorde on the complete graph"),),
        alone={"call": "alone"},
        require_installed=SOLVERS["concorde"].require,
    ),
    "builtin": _against_lkh("builtin"),
    CPSAT: Subject(
        title="CP-SAT",
        exact=True,
        experiments=(ALONE, RECALL),
        baselines=(
            Side("full", {**_FULL, "call": CPSAT}, (ALONE,), "CP-SAT on the complete graph"),
        ),
        alone={"call": CPSAT},
        require_installed=_require_ortools,
    ),
}
BASELINES = ("full", "one_run", "popmusic")
