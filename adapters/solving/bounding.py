"""The lower bound of `bound=True` and `gap=`, and how it takes turns with the search."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from sparsify_plugin._runtime import OutOfTimeError
from sparsify_plugin.errors import InputError
from sparsify_plugin.problem import Reduction

from ..solvers.search import Proof, SolverSearch
from .plan import Plan
from .request import Request
from .timekeeping import Ending


class Bounder:
    """Raises the search's lower bound, if the user asked for one."""

    def __init__(
        self, request: Request, plan: Plan, reduction: Reduction, search: SolverSearch
    ) -> None:
        self._wanted = request.options.wants_bound
        self._search = search

    def before_search(self) -> None:
        """Under a time limit the bound comes first, so that there is one."""
        if self._wanted and self._search.seconds_left < math.inf:
            with self._search.until(time.monotonic() + self._search.seconds_left / 3):
                self._raise()

    @contextmanager
    def time_set_aside(self) -> Iterator[None]:
        """The bound has had its time before the search."""
        yield

    def after_search(self, proof: Proof) -> None:
        """Raise the bound, unless the tour is proved."""
        if self._wanted and not proof.is_complete:
            self._raise()

    def _raise(self) -> None:
        from sparsify_plugin.candidates import held_karp_bound

        search = self._search
        with suppress(OutOfTimeError):
            bound = held_karp_bound(search.instance, search.workers)
            search.lower_bound = max(search.lower_bound, bound)

    def concluded(self, ending: Ending) -> Ending:
        """Say so if there is no bound."""
        if self._wanted and ending.bound == -math.inf and ending.proof is None:
            self._search.warnings.append("Time ran out before the bound was known.")
        return ending

    def certificate(self) -> dict[str, Any]:
        """A spanning tree's bound has no certificate."""
        raise InputError("The tour was not proved.")
