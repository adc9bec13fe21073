"""Branch and cut from our tour and our edges, with the tree shared between processes.

A node is closed only by Concorde's exact tests: that its bound reaches the tour, or that it is
infeasible. Edges are priced over the whole problem.
"""

import heapq
import math
from collections.abc import Mapping, Sequence
from contextlib import closing
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from ...._process.exchange import write_ints
from .cities import Cities
from .files import NEW_BOUND, NEW_TOUR, PROVED, finish, say
from .steps import NAME, Cutter, Effort
from .worker_pool import WorkerPool

ROUNDING_EVERY = 8  # nodes; a good tour is given, so looking for a better one seldom pays


class Node(NamedTuple):
    """An open part of the search."""

    value: float  # of its LP; the lowest goes first
    number: int
    bound: float  # exact


def drive(cities: Cities, settings: Mapping[str, Any]) -> None:
    """Prove the best tour, and report each better tour and bound on the way."""
    cutter = Cutter(cities)
    cutter.open_root()
    bound = _root(cutter, [Effort(*effort) for effort in settings["root"]])
    if bound is not None:
        _tree(cutter, bound, Effort(*settings["tree"]), settings["processes"])
    finish(PROVED, cutter.length, [cities.start[place] for place in cutter.tour])


def _root(cutter: Cutter, efforts: Sequence[Effort]) -> float | None:
    """Cut ever harder, eliminating edges after each stage. None if that proves the tour."""
    best = -math.inf
    for stage, effort in enumerate(efforts):
        if not cutter.cut(effort, eliminated=stage > 0):
            return None
        bound = cutter.exact_bound()
        best = max(best, bound)
        say(NEW_BOUND, min(best, cutter.length))
        if cutter.prunable(bound):
            return None
        if stage in (0, len(efforts) - 1) and effort.chunk:
            known = cutter.length
            cutter.round_to_tour()
            if cutter.length < known:
                _announce(cutter)
                if cutter.prunable(bound):
                    return None
        cutter.eliminate()
    return best


def _announce(cutter: Cutter) -> None:
    name = f"tour.{cutter.length}"
    write_ints(name, [cutter.cities.start[p] for p in cutter.tour])
    say(NEW_TOUR, name)


def _tree(cutter: Cutter, bound: float, effort: Effort, processes: int) -> None:
    waiting = [Node(value, number, bound) for number, value in cutter.branch(0, (1, 2))]
    heapq.heapify(waiting)
    numbers, known = count(3, 2), cutter.length
    cutter.cc.flush()
    with closing(WorkerPool(processes, partial(_explore, cutter, effort))) as pool:
        while waiting or pool.tasks:
            while waiting and pool.has_room:
                pool.start((heapq.heappop(waiting), next(numbers), cutter.length))
            children, tour = pool.collect()
            for child in children:
                heapq.heappush(waiting, child)
            if tour is not None:
                cutter.offer(tour)
            if cutter.length < known:
                known = cutter.length
                _announce(cutter)
            open_nodes = waiting + [node for node, *_ in pool.tasks]
            lowest = min((node.bound for node in open_nodes), default=bound)
            if lowest > bound:
                bound = lowest
                say(NEW_BOUND, min(bound, cutter.length))


def _explore(
    cutter: Cutter, effort: Effort, task: tuple[Node, int, int]
) -> tuple[list[Node], list[int] | None]:
    """Cut a node, and split it if it stays open. Return its children, and any better tour."""
    node, first_child, known = task
    cutter.length = min(cutter.length, known)
    children = []
    if cutter.open_node(node.number) and cutter.cut(effort, eliminated=True):
        bound = cutter.exact_bound()
        if first_child // 2 % ROUNDING_EVERY == 1 and not cutter.prunable(bound):
            cutter.round_to_tour()
        if not cutter.prunable(bound):
            sides = cutter.branch(node.number, (first_child, first_child + 1))
            children = [Node(value, number, max(bound, node.bound)) for number, value in sides]
    if not children:
        Path(f"{NAME.decode()}.{node.number}").unlink(missing_ok=True)
    return children, cutter.tour if cutter.length < known else None
