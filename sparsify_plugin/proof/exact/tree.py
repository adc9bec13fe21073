"""The open subproblems, and the threads that close them, depth first."""

import threading
from collections.abc import Callable
from dataclasses import replace

from ..._runtime import Workers
from .incumbent import GiveUpError, Incumbent
from .parameters import ELIMINATION
from .subproblem import Subproblem

_LONGEST_WAIT = 0.05  # seconds; the calling thread must also serve the callback

Visit = Callable[[Subproblem], object]


class Tree:
    """After any stop, the subproblems that are still open can be taken up again."""

    def __init__(self, root: Subproblem, incumbent: Incumbent) -> None:
        self.nodes = 0  # that have been cut
        self._incumbent = incumbent
        self._open = [root]  # the newest last
        self._taken: set[Subproblem] = set()  # the open ones on which a thread is working
        # Ctrl-C can leave `with` on a condition half done, but not `with` on the lock itself.
        self._lock = threading.RLock()
        self._changed = threading.Condition(self._lock)

    @property
    def flat_branches(self) -> int:
        """The most above any open subproblem. Each of them doubles the tree for nothing."""
        return max((node.flat_branches for node in self._open), default=0)

    def close(self, threads: int, visit: Visit) -> None:
        """Close them all, or raise. Each gets a `visit` between its cuts and its branch.

        So many `threads` take subproblems. On one, the course of the search is repeatable.
        """
        self._taken.clear()
        self._incumbent.search.workers.map(self._work, [visit] * threads)
        if self._open:
            raise GiveUpError

    def _work(self, visit: Visit) -> None:
        try:
            while node := self._take():
                self._put_back(node, self._process(node, visit))
        except GiveUpError:  # `close` raises it again, unless another thread has a worse error
            self._stop()
        except BaseException:
            self._stop()
            raise

    def _process(self, node: Subproblem, visit: Visit) -> list[Subproblem]:
        """Cut and branch once, and return what is left of the subproblem."""
        if self.nodes >= ELIMINATION.hard_from:
            node.separator.make_hard()
        rounds = ELIMINATION.node_rounds if node.depth else ELIMINATION.root_rounds
        closed = node.cut(rounds, self._spare_workers(node))
        self.nodes += not node.is_counted  # after a stop, it is cut again
        node.is_counted = True
        if closed:
            return []
        visit(node)
        if len(self._open) > ELIMINATION.most_open:
            raise GiveUpError
        child = node.branch(self._spare_workers(node))
        left = [node] if child is None else [node, child]
        for each in left:
            each.is_counted = False
        return left

    def _spare_workers(self, node: Subproblem) -> Workers:
        """The threads that have no subproblem help with the others, if those are worth waking."""
        workers = self._incumbent.search.workers
        if workers.threads == 1:
            return workers
        is_large = node.relaxation.n >= ELIMINATION.first_order_from
        return replace(workers, threads=workers.threads // len(self._taken) if is_large else 1)

    def _take(self) -> Subproblem | None:
        """The newest that no thread has; None once all are closed, or a thread has stopped."""
        with self._lock:
            while self._open and not self._incumbent.stopped:
                for node in reversed(self._open):
                    if node not in self._taken:
                        self._taken.add(node)
                        return node
                self._changed.wait(_LONGEST_WAIT)
                self._incumbent.search.workers.check()
        return None

    def _put_back(self, node: Subproblem, left: list[Subproblem]) -> None:
        """In this order, so that after Ctrl-C no thread raises the bound of half a branch."""
        with self._lock:
            self._open += left
            self._open.remove(node)
            self._taken.remove(node)
            self._report()

    def _stop(self) -> None:
        with self._lock:
            self._incumbent.stopped = True
            self._report()

    def _report(self) -> None:
        """Pass on the lowest bound of any open subproblem, and wake the threads that wait."""
        incumbent = self._incumbent
        incumbent.raise_lower(min((node.lower for node in self._open), default=incumbent.cutoff))
        self._changed.notify_all()
