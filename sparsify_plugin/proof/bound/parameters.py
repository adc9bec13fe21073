"""The tuning values of the lower bound. None of them can make a bound false."""

from dataclasses import dataclass

from ..cuts.local import LocalEffort
from ..cuts.zero_half import Limits


@dataclass
class BoundParams:
    """A "scale" is a length that is typical of the place where a city, an edge or a cut lies."""

    # The LP
    nearest: int = 5  # edges per city at the start; pricing adds the few others that matter
    idle_rounds: int = 2  # a cut that has had no dual for so long is dropped
    pricing_period: int = 4  # rounds; pricing costs about half a round
    many_missing: float = 0.02  # edges per city; if pricing finds more, the next round prices too
    renumbered_below: float = 0.85  # of the first tour's length; such a tour starts the LP anew
    threaded_from: int = 300  # cities; below, a thread takes longer to wake than the work
    # The first-order method
    steps: int = 80  # between two restarts
    dual_step: float = 0.15  # scales; it balances the progress of the duals and of the edges
    least_weight: float = 0.15  # an edge moves in proportion to its value, but at least to this
    trusted_within: float = 1.5  # scales that a dual may move between two restarts
    fading: float = 0.7  # what remains, after a restart, of a scale that a long move has raised
    drift_fading: float = 0.8  # likewise for many short moves in one direction
    scale_per_length: float = 0.06  # the least scale of a long edge
    settled_beyond: float = 0.3  # scales of reduced cost, from which an edge rests on its bound
    loose_beyond: float = 0.3  # the slack from which a cut without a dual rests
    entries_per_thread: int = 400_000  # a smaller share takes less time than waking a thread
    # Separation
    whole_within: float = 0.003  # a value that is this close to 0 or 1 counts as that
    # A smaller violation may be the method's own error, and more teeth make a dense row.
    local = LocalEffort(rough_within=0.015, tight=0.07, per_city=1, limits=Limits(0.04, 20, 4))
    large_from: int = 30  # cities; windows find the subtours among fewer
    large_below: float = 1.7  # the value that leaves a large set which is worth a cut
    joined_share: float = 0.4  # of the edges between groups; the worse ones wait for a later level
    most_levels: int = 60  # a star of groups would lose only one at each
    # When to end
    closed_within: float = 1e-9  # of the tour; a smaller gap is no gap
    patience: int = 20  # rounds, over which the gain is measured
    least_gain: float = 3e-5  # of a tour's length, roughly
    most_rounds: int = 80  # with the last restarts, about one CPU second per 1,000 cities
    most_work: float = 5e5  # entries times steps, for each city
    spare_cities: int = 1000  # whose work is allowed as well, for small instances with many ties
    last_pricings: int = 2  # after the last cuts
    last_restarts: int = 3  # before each of those
    # For `best_bound`
    lp_within: float = 10  # times what the first bound took; with less left, no LP would finish


BOUND = BoundParams()
