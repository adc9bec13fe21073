"""pyconcorde's `Solution`."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from adapters.pyconcorde.util import whole_numbers


@dataclass
class ConcordeSolution:
    """What `run_concorde` returns.

    Parameters
    ----------
    tour : list of int
        Counted from 0.
    output : str, optional
        The lines in which Concorde's program would sum it up.

    Examples
    --------
    >>> Solution([0, 1, 2], "Optimal Solution: 12.00").optimal_value
    12.0
    """

    tour: list[int]
    output: str = ""

    @classmethod
    def from_file(cls, fname: Any, output: str = "") -> "ConcordeSolution":
        """Read one of Concorde's `.sol` files, which has the count and then the cities."""
        return cls(whole_numbers(Path(fname).read_text("latin-1"), fname)[1:], output)

    @property
    def optimal_value(self) -> float | None:
        """The tour's length, according to `output`."""
        return self._figure("Optimal Solution")

    @property
    def running_time(self) -> float | None:
        """The seconds taken, according to `output`."""
        return self._figure("Total Running Time")

    def _figure(self, label: str) -> float | None:
        match = re.search(rf"{label}: (\S+)", self.output or "")
        return float(match[1]) if match else None

    def __str__(self) -> str:
        return f"Tour on {len(self.tour)} nodes"


Solution = ConcordeSolution
