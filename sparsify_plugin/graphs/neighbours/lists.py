"""What `ranked_neighbours` returns."""

import io
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..._basics import blaming, public, write_files
from ..._runtime import Array
from ...errors import InputError
from ...problem import checked_tour

FORMAT_VERSION = 1


@public("sparsify_plugin")
@dataclass(frozen=True, eq=False, repr=False)
class RankedNeighbours:
    """The k best candidates of each of n cities. For a batch, every array has one more axis.

    Attributes
    ----------
    neighbours : ndarray
        (n, k) different cities, best first, and never the city itself. They are its successors
        if the instance is `directed`.
    scores : ndarray
        (n, k); higher is better. A score of -inf marks a road that does not exist, which fills
        the list of a city that has fewer than k roads.
    known_tour : ndarray, optional
        The tour that the file came with.
    method : str
        How the candidates were ranked.
    directed, closed : bool
        Whether roads are one-way, and whether tours have a way back.

    Examples
    --------
    >>> found = ranked_neighbours([(0, 0), (3, 0), (3, 4), (0, 4)], k=3, method="knn")
    >>> found.neighbours[0].tolist(), found.in_tour([0, 1, 2, 3])[0].tolist()
    ([1, 3, 2], [True, True, False])
    """

    neighbours: Array
    scores: Array
    known_tour: Array | None
    method: str
    directed: bool
    closed: bool

    def __repr__(self) -> str:
        return f"RankedNeighbours(method={self.method!r}, shape={self.neighbours.shape})"

    def in_tour(self, tour: Any) -> Array:
        """Whether `tour` goes between each city and each of its candidates: a network's labels.

        A batch takes one tour for each instance.
        """
        if self.neighbours.ndim == 2:
            return self._labels(self.neighbours, tour)
        count = len(self.neighbours)
        if not hasattr(tour, "__len__") or len(tour) != count:
            raise InputError(f"This is a batch. Give one tour for each of its {count} instances.")
        labels = np.empty(self.neighbours.shape, bool)
        for index, own_tour in enumerate(tour):
            with blaming(f"Instance {index}"):
                labels[index] = self._labels(self.neighbours[index], own_tour)
        return labels

    def missing(self, tour: Any) -> int:
        """How often a city's list lacks one of its neighbours in `tour`; in a batch, in total."""
        labels = self.in_tour(tour)
        n, k = labels.shape[-2:]
        steps = n if self.closed else n - 1
        wanted = steps if self.directed else min(2 * steps, n * (n - 1))
        return wanted * (labels.size // (n * k)) - int(labels.sum())

    def _labels(self, neighbours: Array, tour: Any) -> Array:
        cities = checked_tour(tour, len(neighbours))
        successor = np.empty_like(cities)
        successor[cities] = np.roll(cities, -1)
        if not self.closed:
            successor[cities[-1]] = -1
        labels = neighbours == successor[:, None]
        if not self.directed:
            labels |= successor[neighbours] == np.arange(len(cities))[:, None]
        return labels

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write `neighbours`, `scores` and any known tour's `in_tour` to an `.npz` file."""
        arrays: dict[str, Any] = {"neighbours": self.neighbours, "scores": self.scores}
        if self.known_tour is not None:
            arrays["in_tour"] = self.in_tour(self.known_tour)
        packed = io.BytesIO()
        np.savez(packed, format_version=FORMAT_VERSION, **arrays)
        write_files({Path(path): packed.getvalue()})
