"""What the other stages ask of the elimination: a proof within a budget, or the survivors."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...problem import Instance, Reduction, ScoredEdges
from ...search import NoneFoundError, Search
from .branch_and_cut import BranchAndCut
from .parameters import ELIMINATION

if TYPE_CHECKING:
    from .proof_log import ProofLog

_ROUND_TRIP_FROM = 100  # nodes; with fewer, the LP is quick even on a line
_FLOAT_NOISE = 1e-11  # of a length
_NO_OTHERS = ScoredEdges(np.empty((0, 2), np.int32), np.empty(0))


class Attempt(NamedTuple):
    """What became of an elimination."""

    tolerance: float | None  # None unless the best tour is proved, to within this
    survivors: ScoredEdges | None = None  # beside the best tour; None if it stopped too soon
    certificate: Callable[[Reduction], dict[str, Any]] | None = None
    tree: BranchAndCut | None = None  # to go on with, if nothing is proved
    length: float = math.inf  # of the best tour, when that tree was left


def node_count(task: Instance) -> int:
    """The size of a task's reduced problem: a path adds a city, and one-way roads double them."""
    cities = task.n if task.closed else task.n + 1
    return 2 * cities if task.directed else cities


def require_within_reach(task: Instance, what: str, remedy: str) -> None:
    """Raise `InputError` if the elimination cannot take this task."""
    if node_count(task) <= ELIMINATION.most_nodes:
        return
    most, kind = ELIMINATION.most_nodes, "cities"
    if task.directed:
        most, kind = most // 2, "cities with one-way roads"
    if not task.closed:
        most -= 1
    raise InputError(f"{what} takes at most {most:,} {kind}; got {task.n:,}. {remedy}")


def eliminate(
    search: Search,
    work: float,
    branches: float = math.inf,
    logged: bool = False,
    keep_ties: bool = False,
    widest_gap: float = math.inf,
    earlier: Attempt | None = None,
    threads: int = 1,
    thorough: bool = False,
) -> Attempt:
    """Find, improve and prove a tour. Raises `NoneFoundError` if there is none.

    It goes on from an `earlier` attempt on the same search. A certificate needs it `logged`.
    A `thorough` attempt gives a large instance the first-order root, whose work is not counted.
    `BranchAndCut` explains `keep_ties`, and its `run` the limits.
    """
    if not (logged or keep_ties) and (proof := _proof_by_round_trip(search)):
        return proof
    first_order = thorough and search.best.tour is not None
    first_order = first_order and search.instance.n >= ELIMINATION.first_order_from
    tree = earlier.tree if earlier else None
    if tree is not None and first_order and not tree.first_order:
        tree = None
    while True:
        # A much better tour allows finer costs, and so a smaller tolerance. That needs a new tree.
        if tree is None or tree.costs.too_coarse_for(search.best.tour):
            tree = BranchAndCut(search, _new_log() if logged else None, keep_ties, first_order)
        proved = tree.run(work, branches, widest_gap, threads)
        work = tree.incumbent.work_left
        if work <= 0 or not tree.costs.too_coarse_for(search.best.tour):
            break

    if not proved:
        return Attempt(None, tree.survivors, tree=tree, length=search.best.length)
    tour = search.best.tour
    if tour is None:
        raise NoneFoundError(proved=True)
    survivors = tree.survivors or _NO_OTHERS
    return Attempt(tree.incumbent.gap(tour), survivors, _certificate_writer(tree))


def _new_log() -> "ProofLog":
    from .proof_log import ProofLog

    return ProofLog()


def _proof_by_round_trip(search: Search) -> Attempt | None:
    """On a line, the LP needs a cut for every city. But there, no tour beats going to and fro."""
    best, instance = search.best, search.instance
    if best.tour is None or instance.n < _ROUND_TRIP_FROM:
        return None
    from ...problem import round_trip_bound

    bound = round_trip_bound(instance, to_beat=0.9 * best.length)
    search.lower_bound = max(search.lower_bound, bound)
    gap = max(best.length - bound, 0.0)
    if gap > (0 if instance.integral else _FLOAT_NOISE * best.length):
        return None
    return Attempt(gap, _NO_OTHERS)


def _certificate_writer(tree: BranchAndCut) -> Callable[[Reduction], dict[str, Any]] | None:
    if tree.log is None:
        return None
    from .certificate import certificate_of

    shift, cutoff = tree.relaxation.shift, tree.incumbent.cutoff
    return partial(certificate_of, log=tree.log, costs=tree.costs, shift=shift, cutoff=cutoff)
