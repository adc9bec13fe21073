"""The options that say how a source is to be understood, and the instances that they make.

Every reader follows one rule. It reads what names, the format or an option settle. It refuses
where two readings are plausible, with `ambiguous`. It lists what went unused, with `leave`.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from .. import problem
from .._basics import READING_OPTIONS, one_of
from .._runtime import Array
from ..errors import InputError
from ..problem import Instance
from ..problem.matrices import (
    SYMMETRIZERS,
    absent_roads,
    blank_triangle,
    mark_missing_roads,
    refuse_negative_marks,
)

Found = TypeVar("Found")
KINDS = ("points", "matrix", "pairs", "strokes", "batch", "matrices")
_DISTANCES = {
    "euclidean": "straight-line distances",
    "haversine": "great-circle distances in metres",
}
_MOST_LISTED = 60  # unused parts of one kind


@dataclass(frozen=True)
class Reading:
    """See `load`. An option left at None is settled by the source."""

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

    as_given: bool = False  # see `load_as_given`
    stated_metric: str | None = None  # what the source says about its own points
    stated_system: Any = None

    # What the readers report back
    honoured: set[str] = field(default_factory=set, compare=False, repr=False)
    unused: dict[str, list[object]] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.kind is not None:
            one_of("kind", self.kind, KINDS)
        if self.decimal is not None:
            one_of("decimal", self.decimal, (".", ","))
        if isinstance(self.columns, str):
            object.__setattr__(self, "columns", self.columns.split(","))

    def honour(self, *options: str) -> None:
        """Note that these options apply to this source."""
        self.honoured.update(options)

    def made(self, kind: str) -> None:
        """Note what the source turned out to hold, which may be the `kind` that was asked for."""
        if self.kind == kind:
            self.honour("kind")

    def leave(self, kind: str, names: Iterable[object]) -> None:
        """Note parts of the source that go unused, such as lines, columns or keys."""
        self.unused.setdefault(kind, []).extend(names)

    @property
    def is_unguided(self) -> bool:
        """Whether no option says what the numbers are."""
        return self.kind is None and self.columns is None and self.metric is None

    @property
    def states_metric(self) -> bool:
        """Whether the user or the source has said how to measure."""
        return bool(self.metric or self.stated_metric)

    @property
    def wants_degrees(self) -> bool:
        """Whether the metric takes latitudes and longitudes."""
        return str(self.metric or self.stated_metric).lower() in ("haversine", "geom", "geo")

    def points(self, points: Any, metric: str | None, name: str, labels: Any) -> Instance:
        """An instance of points, in `metric` unless the user chose another."""
        if self.kind == "matrices":
            raise InputError("Give the matrices as lines of text, or in the shape (count, n, n).")
        metric = self.metric or metric or self.stated_metric or "euclidean"
        found = Instance.from_coordinates(points, metric, name=name, labels=labels)
        self.honour("metric")
        self.made("points")
        if self.directed is False:
            self.honour("directed")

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
        if found.directed and self.directed is False:
            raise InputError(
                "The roads are said to be two-way, but the halves of the matrix differ. Merge them "
                f"with {setting(symmetrize='mean')}, or set {setting(directed=True)}."
            )
        self.honour("symmetrize", "no_road", "mirror", "directed")
        self.made("matrix")

        if found.directed:
            shape = "one-way"
        elif blank_triangle(
            matrix if isinstance(matrix, np.ndarray) else np.asarray(matrix, float)
        ):
            shape = "triangular"
        else:
            shape = "symmetric"
        roads = f", {problem.road_count(found):,} roads" if found.missing_length < math.inf else ""
        return noted(found, f"{found.n:,} cities, a {shape} matrix{roads}")

    def matrix_with_zeros(
        self, matrix: Array, name: str, labels: Any, mirror: bool = True
    ) -> Instance:
        """For a format that has its own way to leave out a road, so that a zero is a length."""
        if self.no_road is not None:
            return self.matrix(matrix, name, labels, mirror)
        if matrix.min() < 0:
            refuse_negative_marks(matrix[~np.eye(len(matrix), dtype=bool)].astype(float))
        return replace(self, no_road=math.inf).matrix(matrix, name, labels, mirror)

    def roads(
        self, n: int, edges: Array, lengths: Array, directed: bool, name: str, labels: Any
    ) -> Instance:
        """An instance in which only these roads exist."""
        self._require_no_metric()
        self.honour("symmetrize", "no_road")
        self.made("pairs")
        if self.directed == directed:
            self.honour("directed")

        lengths = problem.checked_lengths(lengths, edges).copy()
        if self.no_road is None:
            refuse_negative_marks(lengths[edges[:, 0] != edges[:, 1]])
        else:
            lengths[absent_roads(lengths, self.no_road)] = np.inf
        if directed and self.symmetrize is not None:
            merge = SYMMETRIZERS[one_of("symmetrize", self.symmetrize, SYMMETRIZERS)]
            both = problem.both_ways(edges, lengths)
            ways = (np.where(np.isnan(way), np.inf, way) for way in both)
            lengths, directed = merge(*ways), False
        found = Instance.from_edges(edges, lengths, n, directed, labels, name=name)
        if self.no_road is None and found.missing_length == math.inf and not lengths.all():
            # A list of all pairs may use 0 as a matrix does.
            mark_missing_roads(found.matrix(), None)
        what = "one-way pairs" if directed else "pairs"
        return noted(found, f"{n:,} cities, {problem.road_count(found):,} {what}")

    def _require_no_metric(self) -> None:
        if self.metric is not None:
            raise InputError("The distances are given, so metric does not apply; drop it.")


def noted(instance: Instance, remark: str) -> Instance:
    """`instance` with a remark added to its `reading`."""
    return replace(instance, reading=", ".join(filter(None, (instance.reading, remark))))


def setting(**options: Any) -> str:
    """Options as they are written in Python, and as flags: `kind="pairs" (--kind pairs)`."""
    from shlex import quote

    arguments, flags = [], []
    for option, value in options.items():
        flag = option.replace("_", "-")
        if isinstance(value, list | tuple):
            value = ",".join(map(str, value))
        shown = f'"{value}"' if isinstance(value, str) else str(value).replace("inf", "math.inf")
        arguments.append(f"{option}={shown}")
        if isinstance(value, bool):
            flags.append(f"--{flag}" if value else f"--no-{flag}")
        else:
            flags.append(f"--{flag} {quote(str(value))}")
    return f"{', '.join(arguments)} ({' '.join(flags)})"


def ambiguous(cause: str, readings: dict[str, dict[str, Any]]) -> InputError:
    """The refusal to choose among `readings`, each with the options that ask for it."""
    choices = (f"For {meaning}, set {setting(**options)}." for meaning, options in readings.items())
    return InputError(f"{cause}. {' '.join(choices)}")


def checked(read: Callable[[Reading], Found], reading: Reading) -> Found:
    """Run a reader, refuse an option that had no effect, and list the parts that went unused."""
    reading = replace(reading, honoured=set(), unused={})
    found: Any = read(reading)
    for option in READING_OPTIONS:
        value = getattr(reading, option)
        if value is not None and option not in reading.honoured and not reading.as_given:
            raise InputError(f"{setting(**{option: value})} has no effect on this input. Drop it.")

    unused = "; ".join(_listing(kind, names) for kind, names in reading.unused.items() if names)
    if unused and hasattr(found, "reading"):
        found = replace(found, reading=f"{found.reading}; not used: {unused}")
    return found


def _listing(kind: str, names: list[object]) -> str:
    distinct = list(dict.fromkeys(map(str, names)))
    short = (" ".join(name.split())[:60] for name in distinct[:_MOST_LISTED])
    printable = ("".join(filter(str.isprintable, name)) for name in short)
    rest = len(distinct) - _MOST_LISTED
    return f"{kind} {', '.join(printable)}" + (f" and {rest:,} more" if rest > 0 else "")
