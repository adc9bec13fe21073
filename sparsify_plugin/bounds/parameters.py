"""The tuning values of the lower bound. None of them can make a bound false."""

from dataclasses import dataclass


@dataclass
class BoundParams:
    """A "scale" is a length that is typical of the place where a city, an edge or a cut lies."""

    # The LP
    nearest: int = 5  # edges per city at the start; pricing adds the few others that matter
    idle_rounds: int = 2  # a cut that has had no dual for so long is dropped
    pricing_period: int = 4  # rounds; pricing costs about half a round
    # The first-order method
    steps: int = 100  # between two restarts
    restarts: int = 2  # per round
    dual_step: float = 0.4  # scales; it balances the progress of the duals and of the edges
    least_weight: float = 0.15  # an edge moves in proportion to its value, but at least to this
    settled_beyond: float = 0.5  # scales of reduced cost, from which an edge rests on its bound
    loose_beyond: float = 0.3  # the slack from which a cut without a dual rests
    entries_per_thread: int = 400_000  # a smaller share takes less time than waking a thread
    # Separation
    window: int = 400  # cities; the dense routines take longer per city in a larger one
    whole_within: float = 0.01  # a value that is this close to 0 or 1 counts as that
    tight: float = 0.1  # the slack up to which a subtour constraint may serve as a tooth
    least_violation: float = 0.04  # less than this may be the first-order method's own error
    most_teeth: int = 20  # more make a dense row
    cuts_per_edge: int = 2  # in one round; further cuts through the same edges add little
    long_interval: int = 30  # cities; windows find the subtours among fewer
    interval_below: float = 1.7  # the value that leaves an interval which is worth a cut
    # When to end
    patience: int = 5  # pricings, over which the gain is measured
    least_gain: float = 0.02  # of the gap that remains
    most_rounds: int = 200
    tree_bound_up_to: int = 1200  # cities; the 1-tree bound is quadratic, and seldom the better one


BOUND = BoundParams()
