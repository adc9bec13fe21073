"""What one elimination cycle did."""

from dataclasses import dataclass

from ..._basics import public

UNSCORED = 0.0  # the score of an edge that is in no quadrilateral


@public("sparsify_plugin")
@dataclass(frozen=True)
class Cycle:
    """One of the paper's cycles, which scores the current graph and drops the worst third of it.

    Attributes
    ----------
    cycle, seconds
        Its number from 1, and its wall time.
    scored, below_three : int
        The edges before the cut, and how many of them have a mean frequency below 3.
    cutoff, edges
        The lowest frequency that passed the cut, and the edges left, repairs included.

    Examples
    --------
    >>> sparsify([(x, x * x) for x in range(9)], "frequency", cycles=1).cycles[0].scored
    36
    """

    cycle: int
    scored: int
    below_three: int
    cutoff: float
    edges: int
    seconds: float
