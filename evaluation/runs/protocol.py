"""What a comparison measures: its settings, its sides and its experiments."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from adapters.solvers import SOLVERS
from sparsify_plugin._basics import real_number

# Experiments
PLAIN = "plain"  # the call as its user makes it, with no target, timed until it returns
TO_TARGET = "equal_quality"  # LKH: the time until a tour is within the tolerance of the reference
IN_TIME = "equal_time"  # LKH: the tour after a fixed time
TO_PROOF = "proof"  # Concorde: the time until it is done
RECALL = "recall"  # the reference edges that each graph loses, at several densities
ALONE = "graph_alone"  # the solver under its own settings on a graph, without our tour and with it
WHOLE_CALLS = (PLAIN, TO_TARGET, IN_TIME, TO_PROOF)
ADDED_IN_FORMAT = {PLAIN: 2, RECALL: 3, ALONE: 3}  # of `results.csv`

# Edges per node. The union of local optima has under 3, and a population converges to 1.
DENSITIES = dict.fromkeys(("frequency", "knn", "local"), (2, 3, 5, 8)) | {
    "auto": (1.5, 2, 3),
    "evolved": (1.5, 2),
}
LKH_CANDIDATES, WITH_TOUR = "LKH's own", "+tour"
NO_LIMIT = 1e9  # a time limit from here up is not passed on, so that the call is the user's own

BASELINES = tuple(dict.fromkeys(b.name for solver in SOLVERS.values() for b in solver.baselines))
SHORTEST_EFFORT = 0.2  # seconds


@dataclass(frozen=True)
class Side:
    """One way to solve: a name for the reports, and arguments for `solve` or another of `CALLS`."""

    name: str
    arguments: dict[str, Any] = field(default_factory=dict)
    experiments: tuple[str, ...] = WHOLE_CALLS


def sides(
    solver: str, methods: Sequence[str], certify: bool = False, own: Sequence[str] = ()
) -> list[Side]:
    """The baselines, each method, and the graphs that are judged alone. `own` are the user's."""
    proves, found = SOLVERS[solver].proves, list[Side]()
    for each in SOLVERS[solver].baselines:
        arguments = {"solver": each.solver or solver, "graph": "full", **each.arguments}
        found.append(
            Side(each.name, arguments, each.experiments or (*WHOLE_CALLS, *[ALONE] * proves))
        )
    for method in dict.fromkeys(methods):
        found.append(Side(method, {"graph": method}))
        if certify:
            found.append(Side(f"{method}+certify", {"graph": method, "certify": True}))
    alone = {"call": "alone", "solver": solver if proves else "lkh"}
    for graph in dict.fromkeys(("frequency", "knn", "auto", *methods, *own)):
        found.append(Side(graph, {**alone, "graph": graph}, (ALONE,)))
        found.append(Side(graph + WITH_TOUR, {**alone, "graph": graph, "tour": True}, (ALONE,)))
    return found + recall_sides(own)


def recall_sides(own: Sequence[str] = ()) -> list[Side]:
    """Each method at each of its densities, and the graphs that have just one."""
    curves = [
        Side(f"{method}@{density:g}", {"graph": method, "edges_per_node": density}, (RECALL,))
        for method, densities in DENSITIES.items()
        for density in densities
    ]
    return curves + [
        Side(name, {"graph": name}, (RECALL,)) for name in ("safe", LKH_CANDIDATES, *own)
    ]


@dataclass(frozen=True)
class Settings:
    """Everything that must be equal for two rows to be comparable."""

    solver: str
    time_limit: float  # seconds per run
    tolerance: float = 0.05  # percent above the reference that counts as equal quality
    effort: float = 1.5  # seconds per 1,000 cities in the equal-time experiment; 0 skips it
    jobs: int = 1
    cluster: bool = False

    def __post_init__(self) -> None:
        real_number("The time limit", self.time_limit, 0.001)
        real_number("The tolerance", self.tolerance, 0)
        real_number("The effort", self.effort, 0)

    @property
    def experiments(self) -> tuple[str, ...]:
        """Those of this solver."""
        if SOLVERS[self.solver].proves:
            return TO_PROOF, RECALL, ALONE
        return PLAIN, TO_TARGET, *[IN_TIME] * bool(self.effort), RECALL, ALONE

    def limit(self, experiment: str, n: int) -> float:
        """The seconds that one run may take."""
        if experiment == IN_TIME:
            return min(self.time_limit, max(SHORTEST_EFFORT, self.effort * n / 1000))
        return self.time_limit

    def target(self, experiment: str, reference: float) -> float:
        """The length that counts as success."""
        return reference + abs(reference) * (
            self.tolerance / 100 if experiment in (PLAIN, TO_TARGET) else 1e-12
        )

    def text(self) -> str:
        """The settings as they are stored in each row."""
        return json.dumps(asdict(self))
