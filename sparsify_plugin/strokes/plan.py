"""What `order_segments` returns."""

from dataclasses import dataclass, field

from .._basics import public
from .._runtime import Array
from ..solving.solution import relative_gap


@public("adapters")
@dataclass(frozen=True, eq=False)
class StrokePlan:
    """The order and direction in which to draw strokes.

    Attributes
    ----------
    order : ndarray
        The strokes, counted from 0, in the order of drawing.
    flipped : ndarray of bool
        `flipped[i]` says that stroke `order[i]` is drawn from its second point to its first.
    segments : ndarray
        The strokes as they are drawn: ordered and turned, in the shape in which they were given.
    travel : float
        The distance moved with the pen up, from and to the home position too.
    status : str
        "optimal" (proved), "heuristic" (no proof) or "time_limit".
    lower_bound : float, optional
        No plan has less travel.
    seconds : float
        The wall time of the call.
    warnings : tuple of str

    Examples
    --------
    >>> order_segments([(0, 0, 4, 0), (0, 3, 4, 3)], start=(0, 0)).segments.tolist()
    [[0.0, 0.0, 4.0, 0.0], [4.0, 3.0, 0.0, 3.0]]
    """

    order: Array = field(repr=False)
    flipped: Array = field(repr=False)
    segments: Array = field(repr=False)
    travel: float
    status: str
    lower_bound: float | None = None
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()

    @property
    def gap(self) -> float | None:
        """The travel is proved to be at most this fraction above the least possible."""
        return None if self.lower_bound is None else relative_gap(self.travel, self.lower_bound)
