"""What one elimination cycle did."""

from dataclasses import dataclass

UNSCORED = 0.0  # the score of an edge that is in no quadrilateral


@dataclass(frozen=True)
class Cycle:
    """One cycle scores the current graph and drops the worst third of it."""

    cycle: int  # counted from 1
    scored: int  # edges before the cut
    below_three: int  # how many of them have a mean frequency below 3
    cutoff: float  # the lowest frequency that passed the cut
    edges: int  # edges after the cut, repairs included
    seconds: float
