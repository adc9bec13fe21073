"""The checked options of a call."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from .solver import Solver


@dataclass(frozen=True)
class SolveOptions:
    """See `solve`. `own` holds those of the solver's own options that were given."""

    solver: Solver
    seed: int
    own: Mapping[str, Any]
    time_limit: float | None = None
    bound: bool = False
    threads: int | None = None
    verbose: bool = False
    gap: float | None = None
    callback: Callable[[Any], object] | None = None
    cancel: Any = None  # has `is_set`, as a `threading.Event` does
    cluster: Callable[[], AbstractContextManager[Any]] | None = None  # opens a remote `map`

    @property
    def wants_bound(self) -> bool:
        """Whether the solution must have a lower bound."""
        return self.bound or self.gap is not None
