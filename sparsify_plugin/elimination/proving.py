"""What the other stages ask of the elimination: a proof within a budget, or the survivors."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..heuristics import NoneFoundError, Search
from ..problem import Instance, Reduction, ScoredEdges, tour_edges
from .branch_and_cut import BranchAndCut
from .certificate import certificate_of
from .costs import WholeCosts
from .parameters import ELIMINATION
from .proof_log import ProofLog

_RESCALED_ABOVE = 4  # how much coarser than need be the costs may have been


class Attempt(NamedTuple):
    """What became of an elimination."""

    tolerance: float | None  # None unless the best tour is proved, to within this
    survivors: ScoredEdges | None = None  # None if it stopped before it could list them
    certificate: Callable[[Reduction], dict[str, Any]] | None = None
    tree: BranchAndCut | None = None  # to go on with, if nothing is proved
    length: float = math.inf  # of the best tour, when that tree was left
    seconds: float = 0.0  # with those of the earlier attempts


def node_count(task: Instance) -> int:
    """The size of a task's reduced problem."""
    return (task.n + (not task.closed)) * (1 + task.directed)


def require_within_reach(task: Instance, what: str, remedy: str) -> None:
    """Raise `InputError` if the elimination cannot take this task."""
    if node_count(task) > ELIMINATION.most_nodes:
        most = ELIMINATION.most_nodes // (1 + task.directed) - (not task.closed)
        raise InputError(
            f"{what} takes at most {most:,} cities{' with one-way roads' * task.directed}; got "
            f"{task.n:,}. {remedy}"
        )


def eliminate(
    search: Search,
    work: float,
    branches: float = math.inf,
    logged: bool = False,
    keep_ties: bool = False,
    widest_gap: float = math.inf,
    earlier: Attempt | None = None,
    threads: int = 1,
) -> Attempt:
    """Find, improve and prove a tour. Raises `NoneFoundError` if there is none.

    It goes on from an `earlier` attempt on the same search. A certificate needs it `logged`.
    """
    earlier = earlier or Attempt(None)
    tree, began = earlier.tree, time.monotonic() - earlier.seconds
    while True:
        if tree is None or _too_coarse(tree.costs, search):
            tree = BranchAndCut(search, ProofLog() if logged else None, keep_ties)
        proved, tour = tree.run(work, branches, widest_gap, threads), search.best.tour
        work = tree.incumbent.work_left
        if tour is None and proved:
            raise NoneFoundError(proved=True)
        if work <= 0 or not _too_coarse(tree.costs, search):
            break
    if not proved or tour is None:
        return Attempt(
            None, tree.survivors, None, tree, search.best.length, time.monotonic() - began
        )
    facts: dict[str, Any] = {
        "costs": tree.costs,
        "shift": tree.relaxation.shift,
        "cutoff": tree.incumbent.cutoff,
    }
    writer = None if tree.log is None else partial(certificate_of, log=tree.log, **facts)
    return Attempt(
        tree.incumbent.gap(tour),
        tree.survivors or ScoredEdges(tour_edges(tour), np.zeros(len(tour))),
        writer,
    )


def _too_coarse(costs: WholeCosts, search: Search) -> bool:
    """Whether a poor first tour has set a scale that rounds much more than need be."""
    tour = search.best.tour
    return tour is not None and not costs.exact and _RESCALED_ABOVE * costs.of(tour) <= costs.upper


def with_best_tour(search: Search, survivors: ScoredEdges) -> ScoredEdges:
    """The survivors and the best tour, which together hold an optimal one."""
    return replace(survivors, tour=search.best.tour, details={"seed": search.seed}).tidied()
