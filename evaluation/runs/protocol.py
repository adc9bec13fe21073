"""What a comparison measures: its settings, its sides and its experiments."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from sparsify_plugin._basics import METHODS, real_number

from .subjects import (
    ALONE,
    ALONE_TO_OPTIMUM,
    BASELINES,
    IN_TIME,
    PLAIN,
    RECALL,
    SUBJECTS,
    TO_TARGET,
)
from .subjects import Side as Side

# Edges per node. The union of local optima has under 3, and a population converges to 1.
USUAL_DENSITIES = (2, 3, 5, 8)
DENSITIES = {
    "frequency": USUAL_DENSITIES,
    "knn": USUAL_DENSITIES,
    "local": USUAL_DENSITIES,
    "auto": (1.5, 2, 3),
    "evolved": (1.5, 2),
}
JUDGED_ALONE = ("frequency", "knn", "auto")  # the paper's graph, the usual one, and ours
LKH_CANDIDATES = "LKH's own"
WITH_TOUR = "+tour"
WITH_PROOF = "+certify"
NO_LIMIT = 1e9  # a time limit from here up is not passed on, so that the call is the user's own
SHORTEST_EFFORT = 0.2  # seconds


def sides(
    solver: str, methods: Sequence[str], certify: bool = False, own: Sequence[str] = ()
) -> list[Side]:
    """The baselines, each method, and the graphs that are judged alone. `own` are the user's."""
    subject = SUBJECTS[solver]
    found = list(subject.baselines)
    for method in dict.fromkeys(methods):
        found.append(Side(method, {"graph": method}))
        if certify:
            found.append(Side(method + WITH_PROOF, {"graph": method, "certify": True}))
    for graph in dict.fromkeys((*JUDGED_ALONE, *methods, *own)):
        alone = {**subject.alone, "graph": graph}
        found.append(Side(graph, alone, (ALONE, ALONE_TO_OPTIMUM)))
        found.append(Side(graph + WITH_TOUR, {**alone, "tour": True}, (ALONE,)))
    return found + recall_sides(own)


def recall_sides(own: Sequence[str] = ()) -> list[Side]:
    """Each graph at each of its densities, and the graphs that are judged whole."""
    curves = [
        Side(f"{method}@{density:g}", {"graph": method, "edges_per_node": density}, (RECALL,))
        for method, densities in (DENSITIES | dict.fromkeys(own, USUAL_DENSITIES)).items()
        for density in densities
    ]
    points = [Side(name, {"graph": name}, (RECALL,)) for name in ("safe", LKH_CANDIDATES, *own)]
    return curves + points


def graph_of(method: str) -> str:
    """The graph in the name of a side."""
    return re.sub(r"(@[\d.]+|\+tour|\+certify)$", "", method)


def is_own(graph: str) -> bool:
    """Whether this graph is a user's."""
    return graph not in ("", *METHODS, *BASELINES, LKH_CANDIDATES)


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
        offered = SUBJECTS[self.solver].experiments
        return tuple(name for name in offered if name != IN_TIME or self.effort)

    def limit(self, experiment: str, n: int) -> float:
        """The seconds that one run may take."""
        if experiment == IN_TIME:
            return min(self.time_limit, max(SHORTEST_EFFORT, self.effort * n / 1000))
        return self.time_limit

    def target(self, experiment: str, reference: float) -> float:
        """The length that counts as success."""
        margin = self.tolerance / 100 if experiment in (PLAIN, TO_TARGET) else 1e-12
        return reference + abs(reference) * margin

    def text(self) -> str:
        """The settings as they are stored in each row."""
        return json.dumps(asdict(self))
