"""A TSP instance."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from .._basics import public, whole_number
from .._basics.messages import refuse_unknown
from .._runtime import Array
from ..errors import InputError
from .cities import MOST_CITIES, checked_edges, checked_labels, checked_lengths, checked_tour
from .distances import MATRIX, ROADS, SPLIT, TABLE, Space, distance_rows, edge_lengths, leg_lengths
from .edges import tour_edges
from .numbers import all_whole, float_table
from .points import metric_name, point_space
from .rounding import EXACT, WHOLE_BELOW, Number, Rounding, float_below, of_each_length


@public("sparsify_plugin")
@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Cities 0..n-1 and the distances between them.

    Build one with `from_coordinates`, `from_matrix`, `from_edges` or `sparsify_plugin.load`.

    Attributes
    ----------
    name, metric, reading : str
        `reading` says how a file or a table was understood.
    coordinates, labels : optional
        As they were given.
    directed : bool
        Whether the two directions of an edge may differ.
    fixed_edges, known_tour : ndarray, optional
        What every tour must use, and the tour that a file came with.

    Examples
    --------
    >>> Instance.from_coordinates([(0, 0), (3, 0), (3, 4), (0, 4)]).tour_length([0, 1, 2, 3])
    14.0
    """

    name: str
    metric: str
    space: Space
    coordinates: Array | None = None
    labels: tuple[Hashable, ...] | None = None
    missing_length: float = math.inf  # what `space` holds where there is no road
    directed: bool = False  # whether the two directions of an edge may differ
    # The task, which `constrained` sets
    fixed_edges: Array | None = None  # what every tour must use
    closed: bool = True
    start: int | None = None  # of an open path
    end: int | None = None
    routes: Array | None = None  # with revisits: the city before B on the shortest way from A
    reading: str = ""  # how a file or a table was understood
    known_tour: Array | None = None  # the one that its file came with
    residuals: Array | None = None  # what a float lacks of each whole number in a matrix
    rounding: Rounding = EXACT  # how far a tour's length can be from that in the user's numbers

    @classmethod
    def from_coordinates(
        cls,
        coordinates: Any,
        metric: str = "euclidean",
        *,
        name: str = "instance",
        labels: Iterable[Hashable] | None = None,
        **misplaced: Any,
    ) -> "Instance":
        """Points, one row per city.

        Parameters
        ----------
        coordinates : array_like
            Of any dimension. Beyond 3, all distances are computed at once.
        metric : str
            "euclidean" (not rounded), "haversine" (latitude and longitude in degrees, giving
            metres), a TSPLIB weight type such as "EUC_2D"; or, by SciPy's definitions, "cosine",
            "manhattan", "chebyshev", "hamming" and a few more.
        name, labels : optional
            A name for reports, and one label per city.

        Examples
        --------
        >>> Instance.from_coordinates([(0, 0), (30, 31)], "EUC_2D").lengths([(0, 1)])
        array([43.])
        """
        refuse_unknown(misplaced, ("metric", "name", "labels"))
        metric = metric_name(metric)
        points = float_table(coordinates, "coordinates")
        space = point_space(points, metric)
        if points.shape[1] == 1:
            points = np.pad(points, ((0, 0), (0, 1)))
        points.flags.writeable = False
        return cls(
            str(name),
            metric,
            space,
            None if space.kind == MATRIX else points,
            checked_labels(labels, len(points)),
        )

    @classmethod
    def from_matrix(
        cls,
        distances: Any,
        symmetrize: str | None = None,
        *,
        name: str = "instance",
        labels: Iterable[Hashable] | None = None,
        no_road: float | None = None,
        mirror: bool = True,
        **misplaced: Any,
    ) -> "Instance":
        """A square matrix, from row to column. The diagonal is ignored; lengths may be negative.

        Parameters
        ----------
        distances : array_like
            A half that is all zero or NaN mirrors the other. inf is a road that does not exist.
            If a DataFrame's columns name the same cities as its rows, they are matched by name.
        symmetrize : {"mean", "min", "max"}, optional
            Merges the two directions. Without it, an asymmetric matrix is `directed`.
        name, labels : optional
            A name for reports, and one label per city.
        no_road : float, optional
            Lengths from here up are no road. Where none is negative, 0 means the zeros alone.
            A negative value forbids the lengths from there down. It must be given where a lone
            negative value or some zeros could stand for no road; `math.inf` makes them lengths.
        mirror : bool
            Set it to False if a half that is all zero holds true lengths.

        Examples
        --------
        >>> Instance.from_matrix([[0, 5], [6, 0]]).directed
        True
        """
        from .matrices import checked_matrix

        refuse_unknown(misplaced, ("symmetrize", "name", "labels", "no_road", "mirror"))
        matrix = checked_matrix(distances, symmetrize, no_road, mirror)
        return cls(
            str(name),
            "EXPLICIT",
            matrix.space,
            labels=checked_labels(labels, len(matrix.space.data)),
            missing_length=matrix.space.missing,
            directed=matrix.directed,
            residuals=matrix.residuals,
            rounding=matrix.rounding,
        )

    @classmethod
    def from_edges(
        cls,
        edges: Any,
        weights: Any,
        n: int | None = None,
        directed: bool = False,
        labels: Iterable[Hashable] | None = None,
        *,
        name: str = "instance",
        **misplaced: Any,
    ) -> "Instance":
        """A network in which only these roads exist.

        Parameters
        ----------
        edges, weights : array_like
            Pairs of cities, and one length for each.
        n : int, optional
            By default there are as many cities as `labels`, or as the pairs mention.
        directed : bool
            Whether each road leads one way only.
        name, labels : optional
            A name for reports, and one label per city.

        Examples
        --------
        >>> Instance.from_edges([(0, 1), (1, 2)], [5, 6]).lengths([(0, 2)])
        array([inf])
        """
        from .networks import network_rounding, network_space

        refuse_unknown(misplaced, ("n", "directed", "labels", "name"))
        names = None
        if labels is not None:
            names = tuple(labels.tolist() if isinstance(labels, np.ndarray) else labels)
        if n is not None:
            n = whole_number("n", n, 1, MOST_CITIES)
        elif names:
            n = len(names)
        pairs = checked_edges(edges, n or MOST_CITIES)
        if n is None:
            if not len(pairs):
                raise InputError("There are no edges. Give at least one.")
            n = int(pairs.max()) + 1
        lengths = checked_lengths(weights, pairs)
        space = network_space(n, pairs, lengths, directed)
        return cls(
            str(name),
            "EXPLICIT",
            space,
            labels=checked_labels(names, n),
            missing_length=space.missing,
            directed=bool(directed),
            rounding=network_rounding(n, pairs, lengths, directed),
        )

    def __getstate__(self) -> dict[str, Any]:
        state = {each.name: getattr(self, each.name) for each in fields(self)}
        # Plain tuples, so that a pickle names no private class
        return state | {"space": tuple(self.space), "rounding": tuple(self.rounding)}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        space = Space(*state["space"])._replace(missing=state["missing_length"])
        rounding = Rounding(*state.get("rounding", ()))
        if state.get("asymmetry") and "rounding" not in state:  # release 0.4.0 wrote it
            from .matrices import ROUNDING

            rounding = of_each_length(ROUNDING, len(space.data), space.data.min())
        vars(self).update(state, space=space, rounding=rounding)

    def __repr__(self) -> str:
        return f"Instance(name={self.name!r}, n={self.n}, metric={self.metric!r})"

    @property
    def n(self) -> int:
        """The number of cities."""
        return len(self.space.data)

    @cached_property
    def integral(self) -> bool:
        """Whether every length is a whole number."""
        if self.space.is_matrix:  # a SPLIT's shifts are whole if its cells are
            rows = self.space.cells
            step = 1 + 30_000 // len(rows)  # so that a large matrix is not copied
            blocks = (rows[first : first + step] for first in range(0, len(rows), step))
            return rows.dtype.kind == "i" or all(map(all_whole, blocks))
        if self.space.kind == ROADS:
            return all_whole(self.space.roads)
        return self.metric not in ("euclidean", "haversine")

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the metric, the numbers and the task; names and labels do not count."""
        import hashlib

        if self.space.kind == ROADS:
            numbers = self.space.roads
        elif self.space.kind in (TABLE, SPLIT):
            numbers = distance_rows(self.space, 0, self.n)
        else:
            numbers = self.space.data if self.coordinates is None else self.coordinates
        digest = hashlib.sha256(self.metric.encode() + hashlib.sha256(numbers.data).digest())
        if self.fixed_edges is not None:
            digest.update(self.fixed_edges.tobytes())
        if not self.closed:
            digest.update(repr((self.start, self.end)).encode())
        return digest.hexdigest()

    @cached_property
    def _numbers(self) -> dict[Hashable, int | None]:
        """The city of each label; None if several cities have it."""
        numbers: dict[Hashable, int | None] = {}
        for city, label in enumerate(self.labels or ()):
            numbers[label] = None if label in numbers else city
        return numbers

    def named(self, *cities: int) -> str:
        """Cities as messages list them: by label, or else by number."""
        names = [
            str(city) if self.labels is None else repr(self.labels[city]) for city in cities[:12]
        ]
        return ", ".join(names + ["..."] * (len(cities) > 12))

    def lengths(self, edges: Any) -> Array:
        """The lengths of (m, 2) edges; inf where there is no road."""
        lengths = edge_lengths(self.space, checked_edges(edges, self.n))
        return self._with_inf_for_no_road(lengths)

    def matrix(self) -> Array:
        """All n x n distances, as a new array; inf where there is no road."""
        return self._with_inf_for_no_road(distance_rows(self.space, 0, self.n))

    def _with_inf_for_no_road(self, lengths: Array) -> Array:
        if self.missing_length < math.inf:
            lengths[lengths >= self.missing_length] = np.inf
        return lengths

    def tour_length(self, tour: Any) -> Any:
        """The length of a tour, with the way back if it is closed; an int if lengths are whole.

        Several tours, one in each row, give an array of their lengths.
        """
        is_listing = isinstance(tour, list | tuple) and len(tour) > 0
        if getattr(tour, "ndim", 1) == 2 or (is_listing and hasattr(tour[0], "__len__")):
            return np.array([self._tour_length(each) for each in tour])
        return self._tour_length(tour)

    def _tour_length(self, tour: Any) -> float:
        cities = checked_tour(tour, self.n)
        closed = self.closed and len(cities) > 1
        terms = self._with_inf_for_no_road(leg_lengths(self.space, cities, closed)).tolist()
        if self.residuals is not None:
            terms += self.residuals[tuple(tour_edges(cities, closed).T)].tolist()
        total = math.fsum(terms)
        if not self.integral or math.isinf(total):
            return total
        return int(total) if abs(total) < WHOLE_BELOW else sum(map(int, terms))

    def bound_for_user(self, bound: Number) -> float:
        """A lower bound on the tours of this instance, as one in the numbers that the user gave.

        Examples
        --------
        >>> Instance.from_matrix([[0, 5], [6, 0]]).bound_for_user(10.5)
        11
        """
        bound = self.rounding.lowest(bound)
        if self.integral and self.rounding.keeps_whole and math.isfinite(bound):
            return math.ceil(bound)
        return float_below(bound)

    def city(self, label: Hashable) -> int:
        """The number of the city with this label; failing that, `label` as a city number."""
        if isinstance(label, Hashable) and label in self._numbers:
            city = self._numbers[label]
            if city is None:
                raise InputError(_about_namesakes(label, self.labels))
            return city
        if isinstance(label, int | np.integer) and 0 <= int(label) < self.n:
            return int(label)
        raise InputError(
            f"No city {label!r}: give a label or a number from 0 to {self.n - 1}. "
            + _about_labels(label, self.labels)
        )


def _about_namesakes(label: Hashable, labels: Any) -> str:
    """A set compares the labels, since `==` fails on those that stand for a missing name."""
    first, second, *_ = (city for city, each in enumerate(labels) if each in {label})
    return (
        f"Cities {first} and {second} are both called {label!r:.60}. "
        "Give each a label of its own, or name the one that you mean by its number."
    )


def _about_labels(unknown: object, labels: Any) -> str:
    """A sentence that helps to correct a label."""
    from difflib import get_close_matches

    if labels is None:
        return "These cities have no labels."
    by_text = {str(label): label for label in labels[:20_000]}
    if str(unknown) in by_text:
        meant = by_text[str(unknown)]
        return f"Did you mean {meant!r:.60}, which is of type {type(meant).__name__}?"
    if similar := get_close_matches(str(unknown), by_text, 1):
        return f"Did you mean {by_text[similar[0]]!r:.60}?"
    return f"The labels begin {', '.join(f'{label!r:.40}' for label in labels[:3])}."
