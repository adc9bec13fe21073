"""The options that say how a file or a table is to be understood."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..basics import TABLE_KINDS, one_of
from ..errors import InputError
from ..instances import Instance
from ..runtime import Array


@dataclass(frozen=True)
class Reading:
    """See `load`. An option left at None is worked out from the data."""

    metric: str | None = None
    symmetrize: str | None = None
    no_road: float | None = None
    kind: str | None = None
    columns: Sequence[str | int] | None = None
    header: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    file_order: bool = False  # number TSPLIB's cities as they are listed, whatever their ids

    def __post_init__(self) -> None:
        if self.kind is not None:
            one_of("kind", self.kind, TABLE_KINDS)
        if self.decimal is not None:
            one_of("decimal", self.decimal, (".", ","))
        if isinstance(self.columns, str):
            object.__setattr__(self, "columns", self.columns.split(","))

    def points(self, points: Any, metric: str | None, name: str, labels: Any) -> Instance:
        """An instance of points, in `metric` unless the user chose another."""
        chosen = self.metric or metric or "euclidean"
        return Instance.from_coordinates(points, chosen, name=name, labels=labels)

    def matrix(self, matrix: Any, name: str, labels: Any) -> Instance:
        """An instance of a matrix."""
        if self.metric is not None:
            raise InputError("This is a matrix of distances, so metric does not apply; drop it.")
        return Instance.from_matrix(
            matrix, self.symmetrize, name=name, labels=labels, no_road=self.no_road
        )

    def means_matrix(self, table: Array) -> bool:
        """Whether bare numbers are distances. Two or three columns usually are points."""
        if self.kind is not None or self.columns is not None:
            return self.kind == "matrix"
        if table.shape[1] not in (2, 3):
            return True
        square = table.shape[0] == table.shape[1] and self.metric is None
        return (
            square and not np.nan_to_num(table.diagonal()).any() and bool((table[0, 1:] != 0).all())
        )
