"""The checked options of `sparsify`."""

from dataclasses import dataclass

from ..._basics import METHODS, one_of, real_number, whole_number
from ...errors import InputError


@dataclass(frozen=True)
class MethodOptions:
    """See `sparsify`."""

    method: str = "auto"
    seed: int = 0
    edges_per_node: float | None = None
    cycles: int | None = None
    samples: int | str | None = None
    jitter: float | None = None
    connect: bool = True

    def __post_init__(self) -> None:
        one_of("method", self.method, METHODS)
        whole_number("seed", self.seed, 0)
        if self.edges_per_node is not None:
            real_number("edges_per_node", self.edges_per_node, 1)
        for name in ("cycles", "samples", "jitter"):
            if getattr(self, name) is not None and self.method != "frequency":
                raise InputError(f'{name} applies to method="frequency" only; drop it.')
        if self.method == "safe" and (self.edges_per_node is not None or not self.connect):
            raise InputError(
                'method="safe" keeps its tour and every edge that a shorter one could use. Drop '
                "edges_per_node and connect, or choose another method."
            )
        if self.cycles is not None:
            whole_number("cycles", self.cycles, 0)
            if self.edges_per_node is not None:
                raise InputError("Give cycles or edges_per_node, not both.")

    def budget(self, n: int) -> int | None:
        """The most edges that a graph of `n` cities may have, if there is a cap."""
        return None if self.edges_per_node is None else int(min(self.edges_per_node, n) * n + 1e-9)
