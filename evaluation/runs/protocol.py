"""What a comparison measures: its settings, its sides and its experiments."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from adapters.solvers import SOLVERS
from sparsify_plugin._basics import real_number

# Experiments
PLAIN = "plain"  # the call as its user makes it, with no target, timed until it returns
TO_TARGET = "equal_quality"  # LKH: the time until a tour is within the tolerance of the reference
IN_TIME = "equal_time"  # LKH: the tour after a fixed time
TO_PROOF = "proof"  # Concorde: the time until it is done

BASELINES = tuple(dict.fromkeys(b.name for solver in SOLVERS.values() for b in solver.baselines))
SHORTEST_EFFORT = 0.2  # seconds


@dataclass(frozen=True)
class Side:
    """One way to solve: a name for the reports, and arguments for `solve`."""

    name: str
    arguments: dict[str, Any] = field(default_factory=dict)


def sides(solver: str, methods: list[str], certify: bool = False) -> list[Side]:
    """The baselines, then each method."""
    found = [
        Side(b.name, {"solver": b.solver or solver, "graph": "full", **b.arguments})
        for b in SOLVERS[solver].baselines
    ]
    for method in dict.fromkeys(methods):
        found.append(Side(method, {"graph": method}))
        if certify:
            found.append(Side(f"{method}+certify", {"graph": method, "certify": True}))
    return found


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
        """The experiments that each side takes part in."""
        if SOLVERS[self.solver].proves:
            return (TO_PROOF,)
        return (PLAIN, TO_TARGET, IN_TIME) if self.effort else (PLAIN, TO_TARGET)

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
