"""The options that say how a file or a table is to be understood, and the instances they make."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from .._basics import one_of, warn
from .._runtime import Array
from ..errors import InputError
from ..problem import (
    SYMMETRIZERS,
    Instance,
    absent_roads,
    blank_triangle,
    both_ways,
    checked_lengths,
    road_count,
    warn_of_negative_marks,
)
from .accounting import Account, findings

Found = TypeVar("Found")

OPTIONS = (
    "metric", "symmetrize", "no_road", "mirror", "kind", "columns", "header", "decimal", "encoding",
    "directed", "sheet",
)  # fmt: skip
KINDS = ("points", "matrix", "pairs", "strokes", "batch", "matrices")

_DISTANCES = {
    "euclidean": "straight-line distances",
    "haversine": "great-circle distances in metres",
}


@dataclass(frozen=True)
class Reading:
    """See `load`. An option left at None is worked out from the data."""

    metric: str | None = None
    symmetrize: str | None = None
    no_road: float | None = None
    mirror: bool | None = None
    kind: str | None = None
    columns: Sequence[str | int] | None = None
    header: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    directed: bool | None = None
    sheet: str | None = None
    file_order: bool = False  # number TSPLIB's cities as they are listed, whatever their ids
    account: Account = field(default_factory=Account, compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.kind is not None:
            one_of("kind", self.kind, KINDS)
        if self.decimal is not None:
            one_of("decimal", self.decimal, (".", ","))
        if isinstance(self.columns, str):
            object.__setattr__(self, "columns", self.columns.split(","))

    @property
    def zeros_are_lengths(self) -> "Reading":
        """For a format that has its own way to leave out a road."""
        return replace(self, no_road=math.inf) if self.no_road is None else self

    @property
    def is_unguided(self) -> bool:
        """Whether no option says what the numbers are, so that a guess deserves a warning."""
        return self.kind is None and self.columns is None and self.metric is None

    def points(self, points: Any, metric: str | None, name: str, labels: Any) -> Instance:
        """An instance of points, in `metric` unless the user chose another."""
        found = Instance.from_coordinates(
            points, self.metric or metric or "euclidean", name=name, labels=labels
        )
        self.account.honour("metric")
        self.made("points")
        width = np.shape(points)[1]
        where = {2: "", 3: " in space"}.get(width, f" in {width} dimensions")
        distances = _DISTANCES.get(found.metric, f"{found.metric} distances")
        return noted(found, f"{found.n:,} points{where}, {distances}")

    def matrix(self, matrix: Any, name: str, labels: Any, mirror: bool = True) -> Instance:
        """An instance of a matrix."""
        self._require_no_metric()
        mirror = mirror if self.mirror is None else self.mirror
        found = Instance.from_matrix(
            matrix, self.symmetrize, name=name, labels=labels, no_road=self.no_road, mirror=mirror
        )
        self.account.honour("symmetrize", "no_road", "mirror")
        self.made("matrix")
        if self.directed == found.directed:
            self.account.honour("directed")
        if found.directed:
            shape = "one-way"
        elif blank_triangle(np.asarray(matrix, float)):
            shape = "triangular"
        else:
            shape = "symmetric"
        roads = f", {road_count(found):,} roads" if found.missing_length < math.inf else ""
        return noted(found, f"{found.n:,} cities, a {shape} matrix{roads}")

    def condensed(self, lengths: Array, name: str) -> Instance:
        """An instance of the upper triangle's rows in one vector, as SciPy's `pdist` gives."""
        if (n := condensed_size(len(lengths))) is None:
            raise InputError(
                f"A single list of {len(lengths)} numbers is no triangle of distances, which has "
                "n(n-1)/2. Give one row per city."
            )
        matrix = np.zeros((n, n))
        matrix[~np.tri(n, dtype=bool)] = lengths
        return noted(self.matrix(matrix, name, None), "condensed into one vector")

    def roads(
        self, n: int, edges: Array, lengths: Array, directed: bool, name: str, labels: Any
    ) -> Instance:
        """An instance in which only these roads exist."""
        self._require_no_metric()
        self.account.honour("symmetrize", "no_road")
        self.made("pairs")
        if self.directed == directed:
            self.account.honour("directed")
        self.account.assumed_two_way = self.directed is None and not directed
        lengths = checked_lengths(lengths, edges).copy()
        if self.no_road is None:
            warn_of_negative_marks(lengths[edges[:, 0] != edges[:, 1]])
        else:
            lengths[absent_roads(lengths, self.no_road)] = np.inf
        if directed and self.symmetrize is not None:
            merge = SYMMETRIZERS[one_of("symmetrize", self.symmetrize, SYMMETRIZERS)]
            ways = (np.where(np.isnan(way), np.inf, way) for way in both_ways(edges, lengths))
            lengths, directed = merge(*ways), False
        found = Instance.from_edges(edges, lengths, n, directed, labels, name=name)
        what = "one-way pairs" if directed else "pairs"
        return noted(found, f"{n:,} cities, {road_count(found):,} {what}")

    def made(self, kind: str) -> None:
        """Note what the source turned out to hold, which may be the `kind` that was asked for."""
        if self.kind == kind:
            self.account.honour("kind")

    def _require_no_metric(self) -> None:
        if self.metric is not None:
            raise InputError("The distances are given, so metric does not apply; drop it.")

    def asks_for_vectors(self, table: Array) -> bool:
        """Whether a metric was given for rows that lack a matrix's diagonal of zeros."""
        return (
            self.metric is not None
            and self.kind is None
            and bool(np.nan_to_num(table.diagonal()).any())
        )

    def means_matrix(self, table: Array) -> bool:
        """Whether bare numbers are distances. Two or three columns usually are points."""
        if self.kind is not None or self.columns is not None:
            return self.kind == "matrix"
        if table.shape[1] not in (2, 3):
            return True
        if table.shape[0] != table.shape[1] or self.metric is not None:
            return False
        return not np.nan_to_num(table.diagonal()).any() and bool((table[0, 1:] != 0).all())


def condensed_size(count: int) -> int | None:
    """The number of cities that has this many pairs."""
    n = (1 + math.isqrt(1 + 8 * count)) // 2
    return n if count and n * (n - 1) == 2 * count else None


def noted(instance: Instance, remark: str) -> Instance:
    """`instance` with a remark added to its `reading`."""
    return replace(instance, reading=", ".join(filter(None, (instance.reading, remark))))


def checked(read: Callable[[Reading], Found], reading: Reading) -> Found:
    """Run a reader with a new account, and tell the user what the account shows.

    Every source passes through here, and so does each instance of a batch.
    """
    options = {name: getattr(reading, name) for name in OPTIONS}
    given = {name: value for name, value in options.items() if value is not None}
    account = Account()
    if reading.file_order:
        account.honour("no_road")
    found: Any = read(replace(reading, account=account))
    warnings, unused = findings(account, given)
    for message in warnings:
        warn(message)
    if unused and hasattr(found, "reading"):
        found = replace(found, reading=f"{found.reading}; not used: {unused}")
    return found
