"""The lower bound of `bound=True` and `gap=`, and how it takes turns with the search.

The bound is raised in short rounds, which can stop and go on at any time. Without a time limit,
only the values decide whose turn it is, so the result depends on the seed alone.

    bound=True   The search runs first, and then the bound, until it stalls. Under a time limit
                 the search ends early enough to leave the bound its share.
    gap=         Cheap tours and rounds of the bound take turns first, which is enough for a loose
                 gap. Then comes the search, with more rounds after each population. It stops at
                 the first tour that is good enough for the bound so far.

If that is not enough, the `Prover` goes on with the elimination, if the instance is small enough.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from .. import problem
from .. import search as heuristics
from .._runtime import OutOfTimeError, progress_bar
from ..errors import InputError
from ..problem import Reduction
from ..search.sizes import LARGE
from .request import Request
from .solution import relative_gap
from .state import Ending, Proof, SolverSearch

if TYPE_CHECKING:
    from ..proof.bound import LowerBound

# Of a time limit, the bound gets this share; or less, if it will have stalled by then.
TIME_SHARE = 0.3
SECONDS_PER_NODE = 2e-3
# The gradual search ends about this far above the optimum, so it cannot meet a tighter gap.
LOOSE_FROM = 0.004
# Until the search ends, the bound pauses once so many rounds have closed less than this share of
# what is missing to the gap. The tour is then more to blame than the bound.
PATIENCE = 8
LEAST_PROGRESS = 0.25
MET = 1e-11  # so small a gap is only the rounding of floats, which `tolerance` then covers


class Bounder:
    """Raises the search's lower bound, if the user asked for one. Otherwise it does nothing."""

    def __init__(self, request: Request, reduction: Reduction, search: SolverSearch) -> None:
        self._wanted = request.options.wants_bound
        self._gap = request.options.gap
        self._needs_certificate = request.certificate is not None
        self._takes_turns = request.chooses_graph and self._gap is not None
        self._reduction = reduction
        self._search = search
        self._bound: LowerBound | None = None
        self._converted = (-math.inf, -math.inf)  # the latest bound: reduced, and the user's
        self._seconds_due = 0.0
        if self._wanted and request.options.time_limit is not None:
            share = TIME_SHARE * request.options.time_limit
            self._seconds_due = min(share, SECONDS_PER_NODE * search.instance.n)

    def before_search(self) -> None:
        """A first bound, so that any stop leaves one; and for a `gap`, the gradual search."""
        search = self._search
        if not self._wanted or search.within_gap():
            return
        search.begin("bound")
        self._note(self._lower_bound().start(search.workers))
        self._note(problem.round_trip_bound(search.instance, search.lower_bound, search.workers))
        if self._gap is None:
            return
        if not self._takes_turns:
            self._raise(early=True)
            return
        for _ in heuristics.gradual_search(search):
            self._raise(early=True)
            # A larger search has no pauses, so its bound must be raised now, against a good tour.
            if self._gap < LOOSE_FROM and search.instance.n <= LARGE:
                break

    def after_population(self) -> None:
        """One population's tour is nearly always good enough for a `gap`, if the bound is."""
        if self._takes_turns:
            self._raise(early=True)

    @contextmanager
    def time_set_aside(self) -> Iterator[None]:
        """Within the block, time runs out early. If it does, the bound gets the rest."""
        search = self._search
        try:
            with search.until(search.workers.deadline - max(self._seconds_due, 0)):
                yield
        except OutOfTimeError:
            self.after_search(Proof())
            raise

    def after_search(self, proof: Proof) -> None:
        """Raise the bound for as long as that pays, unless the proof says more."""
        if not self._wanted or self._is_enough(proof):
            return
        self._raise(early=False)
        if self._gap is not None and not self._search.within_gap():
            self._search.workers.check()

    @property
    def is_met(self) -> bool:
        """Whether the bound has reached the `gap` that was asked for, or the tour itself."""
        return self._gap_so_far() <= max(self._gap or 0, MET)

    def concluded(self, ending: Ending) -> Ending:
        """The ending with the bound to report. A gap that was not reached gets a warning."""
        proof = ending.proof
        if ending.stopped or self._is_enough(proof):
            return ending
        if self._known == -math.inf:
            self._note(self._lower_bound().start(self._search.workers))
        best, bound = ending.best, self._known
        reached = relative_gap(best.value, self._in_users_units(bound))
        if reached <= MET and proof is not None:  # a bound that meets the tour is a proof
            proof = Proof(best.length, max(best.length - bound, 0), by=heuristics.SPARSIFIER)
        is_proved = proof is not None and proof.is_complete
        if self._gap is not None and reached > max(self._gap, MET) and not is_proved:
            self._search.warnings.append(_shortfall(self._gap, reached, timed_out=proof is None))
        return ending._replace(proof=proof, bound=bound)

    def certificate(self) -> dict[str, Any]:
        """The content of a file that `verify_bound` checks. It must prove any `gap`."""
        from ..checkers.bound import sealed_bound

        search, bound = self._search, self._lower_bound()
        if bound.value == -math.inf:
            self._note(bound.start(search.workers))
        self._raise(early=False)  # if a proof has ended the call, the bound is still weak
        if self._gap is not None and not self.is_met:
            raise InputError(
                f"It would prove a gap of {100 * self._gap_so_far():.3g}%, and not the "
                f"{100 * self._gap:g}% that was asked for. Ask for a wider gap."
            )
        return sealed_bound(bound.certificate(self._reduction))

    def _is_enough(self, proof: Proof | None) -> bool:
        """Whether this proof leaves nothing for a bound to add."""
        if proof is None or not proof.is_complete:
            return False
        return proof.certificate is not None or not self._needs_certificate

    def _raise(self, early: bool) -> None:
        """Go on until the gap is reached, the bound stalls, or its time is up."""
        search, bound = self._search, self._lower_bound()
        search.begin("bound")
        began = time.monotonic()
        has_share = early and search.seconds_left < math.inf
        deadline = began + self._seconds_due if has_share else math.inf
        gaps: list[float] = []
        with search.until(deadline), progress_bar("lower bound", None) as step:
            while not (bound.stalled or self.is_met or search.workers.late):
                self._note(bound.advance(search.workers, search.best.tour))
                gaps.append(self._gap_so_far())
                step(search.best.value, gap=gaps[-1])
                if early and self._has_slowed(gaps):
                    break
        self._seconds_due -= time.monotonic() - began

    def _has_slowed(self, gaps: list[float]) -> bool:
        if len(gaps) <= PATIENCE:
            return False
        if gaps[-1] == math.inf:  # there is no tour yet
            return True
        missing = gaps[-1] - (self._gap or 0)
        return gaps[-1 - PATIENCE] - gaps[-1] < LEAST_PROGRESS * missing

    def _lower_bound(self) -> "LowerBound":
        if self._bound is None:
            from ..proof.bound import LowerBound

            search = self._search
            self._bound = LowerBound(search.instance, search.best.tour, search.seed)
        return self._bound

    def _note(self, bound: float) -> None:
        self._search.lower_bound = max(self._search.lower_bound, bound)

    @property
    def _known(self) -> float:
        """The best of all bounds; but with a certificate, only the one that the file will prove."""
        if not self._needs_certificate:
            return self._search.lower_bound
        return -math.inf if self._bound is None else self._bound.value

    def _in_users_units(self, bound: float) -> float:
        """The stages ask after each of their steps, and the conversion is slow."""
        converted = self._converted
        if bound != converted[0]:
            converted = self._converted = (bound, self._reduction.bound_out(bound))
        return converted[1]

    def _gap_so_far(self) -> float:
        return relative_gap(self._search.best.value, self._in_users_units(self._known))

    def is_within_gap(self) -> bool:
        """Whether the best tour is proved to be as good as the user's `gap` asks."""
        return self._gap is not None and self._gap_so_far() <= self._gap


def _shortfall(wanted: float, reached: float, timed_out: bool) -> str:
    remedy = "Raise time_limit, or accept a wider gap."
    if not timed_out:
        remedy = (
            "The bound has stalled, so the tour is probably better than that. Accept a wider gap, "
            "or add certify=True (--certify) to branch until it is reached."
        )
    finding = f"The tour is proved to be within {100 * reached:.3g}% of optimal."
    if reached == math.inf:
        finding = "The lower bound is not above zero, so it proves no share."
    return f"The gap of {100 * wanted:g}% was not reached. {finding} {remedy}"
