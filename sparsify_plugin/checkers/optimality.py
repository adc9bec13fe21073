"""Checking a certificate in Python's integers. It shares no code with the search.

docs/certificates.md gives the format and the argument. Nothing in the file is believed: every cut
is derived again, and any potentials, scale and duals give a valid bound.
"""

import hashlib
import json
import math
import os
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from .._basics import blaming
from .._basics.certificates import checking, fraction, reject, require, whole
from ..errors import InputError
from ..io import as_instance
from ..io.json_text import read_json
from ..problem import Instance, constrained, taken_constraints

FORMAT, FORMAT_VERSION = "tsp-sparsify-plugin certificate", 1
VERSION_WITH_COPIES = 2  # it is written only where it is needed, so that older releases can check
BOUND_FORMAT = "tsp-sparsify-plugin bound"  # which `verify_bound` checks
TOLERANCE = Fraction(1, 10**7)  # of the tour, and only for lengths that are not whole
# Numbers in a file. Each step has one per node, so this leaves room for the longest proofs.
MOST_VALUES, MOST_VALUES_PER_CITY = 10_000_000, 30_000
OTHER_INSTANCE = (
    "it has other lengths, ends or fixed edges than the proof's. Give the same file, metric and "
    "task as when the proof was made"
)

Edge = tuple[int, int]  # the lower node first


def checksum(certificate: Mapping[str, Any]) -> str:
    """It shows damage that happens to leave a valid proof."""
    content = {key: value for key, value in certificate.items() if key != "checksum"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


class _Task(NamedTuple):
    """An `Instance` in exact numbers."""

    n: int
    roads: dict[tuple[int, int], Fraction]  # from one city to another; both ways, if two-way
    fixed: list[tuple[int, int]]
    directed: bool
    closed: bool
    start: int | None
    end: int | None


def _exact_task(task: Instance) -> _Task:
    roads: dict[tuple[int, int], Fraction] = {}
    for a, row in enumerate(task.matrix().tolist()):
        for b in range(0 if task.directed else a, task.n):
            if a != b and row[b] < math.inf:
                roads[a, b] = Fraction(row[b])
                if task.residuals is not None:
                    roads[a, b] += int(task.residuals[a, b])
                if not task.directed:
                    roads[b, a] = roads[a, b]
    fixed = [] if task.fixed_edges is None else [(a, b) for a, b in task.fixed_edges.tolist()]
    return _Task(task.n, roads, fixed, task.directed, task.closed, task.start, task.end)


def _without_copies(task: _Task, listed: Any) -> _Task:
    """The task on the cities that `listed` does not call copies. Its best tour is no longer.

    Take the copies out of any tour. Each leg that remains went through copies only, so it is at
    least as long as the shortest way through the cities that have copies.
    """
    first_of = [whole(city, 0, task.n) for city in listed]
    require(len(first_of) == task.n, "there must be an entry for each city")
    copies = [city for city, first in enumerate(first_of) if city != first]
    kept = [city for city, first in enumerate(first_of) if city == first]
    number = {city: index for index, city in enumerate(kept)}
    require(len(kept) > 3, "too few cities remain")
    require(all(length >= 0 for length in task.roads.values()), "a length is negative")
    bound_cities = {task.start, task.end, *(city for pair in task.fixed for city in pair)}
    for city in copies:
        require(city not in bound_cities, f"city {city} has a fixed edge, or is an end")
        is_copy = first_of[city] in number and _are_alike(task, city, first_of[city])
        require(is_copy, f"city {city} is no copy of city {first_of[city]}")

    roads = _shortest_ways(task, kept, {number[first_of[city]] for city in copies})
    for a, b in task.fixed:  # a tour takes their own roads
        for c, d in [(a, b)] if task.directed else [(a, b), (b, a)]:
            roads[number[c], number[d]] = task.roads[c, d]
    fixed = [(number[a], number[b]) for a, b in task.fixed]
    start = None if task.start is None else number[task.start]
    end = None if task.end is None else number[task.end]
    return task._replace(n=len(kept), roads=roads, fixed=fixed, start=start, end=end)


def _are_alike(task: _Task, a: int, b: int) -> bool:
    """Whether two cities have the same roads to and from all others."""
    length = task.roads.get
    others = (c for c in range(task.n) if c not in (a, b))
    return all(
        length((a, c)) == length((b, c)) and length((c, a)) == length((c, b)) for c in others
    )


def _shortest_ways(
    task: _Task, cities: list[int], through: set[int]
) -> dict[tuple[int, int], Fraction]:
    """Between `cities`, which count in their order, by Floyd and Warshall's algorithm."""
    denominator = math.lcm(*{length.denominator for length in task.roads.values()})
    no_way = task.n * math.ceil(max(task.roads.values())) + 1
    ways = [[int(task.roads.get((a, b), no_way) * denominator) for b in cities] for a in cities]
    for v in through:
        for a, row in enumerate(ways):
            ways[a] = list(map(min, row, [row[v] + onwards for onwards in ways[v]]))
    return {
        (a, b): Fraction(length, denominator)
        for a, row in enumerate(ways)
        for b, length in enumerate(row)
        if a != b and length < no_way * denominator
    }


class _Problem:
    """The task as a closed tour of undirected edges between nodes, some of which are fixed."""

    def __init__(self, task: _Task) -> None:
        self._task = task
        self._cities = task.n if task.closed else task.n + 1
        self.nodes = 2 * self._cities if task.directed else self._cities
        self.lengths = {self._edge(a, b): length for (a, b), length in task.roads.items()}
        self.fixed = {self._edge(a, b) for a, b in task.fixed}
        self._within_cities: set[Edge] = set()
        if not task.closed:
            self._add_hub()
        if task.directed:
            self._within_cities = {self._edge(a, a) for a in range(self._cities)}
            self.lengths |= dict.fromkeys(self._within_cities, Fraction(0))
            self.fixed |= self._within_cities

    def _edge(self, a: int, b: int) -> Edge:
        """A one-way road leaves node a, and arrives at the second node of city b."""
        return (a, b + self._cities) if self._task.directed else (min(a, b), max(a, b))

    def _add_hub(self) -> None:
        """One more city, at length 0 from all, closes a path."""
        task, hub = self._task, self._task.n
        for a in range(task.n):
            self.lengths[self._edge(a, hub)] = Fraction(0)
            self.lengths[self._edge(hub, a)] = Fraction(0)
        if task.start is not None:
            self.fixed.add(self._edge(hub, task.start))
        if task.end is not None:
            self.fixed.add(self._edge(task.end, hub))

    @property
    def has_one_tour(self) -> bool:
        return self.nodes <= 3 or len(self.fixed) >= self.nodes

    def legs(self, tour: Any) -> list[Fraction]:
        """The lengths along a tour, which must be an answer to the task."""
        task = self._task
        cities = [whole(city) for city in tour]
        require(sorted(cities) == list(range(task.n)), "it does not list each city once")
        require(task.start in (None, cities[0]), "it has other ends")
        require(task.end in (None, cities[-1]), "it has other ends")
        if not task.closed:
            cities.append(task.n)
        if len(cities) > 1:
            cities.append(cities[0])
        edges = [self._edge(a, b) for a, b in pairwise(cities)]
        require(self.fixed <= {*edges, *self._within_cities}, "it lacks a fixed edge")
        require(all(edge in self.lengths for edge in edges), "it uses a road that does not exist")
        return [self.lengths[edge] for edge in edges]


class _Cut:
    """An upper limit, `right`, on a sum of edges, which every tour keeps.

    It is half a sum of degree equations, subtour constraints and bounds x <= 1, rounded down.
    """

    def __init__(self, about: Mapping[str, Any], nodes: int) -> None:
        def node_set(listed: Any) -> frozenset[int]:
            return frozenset(whole(node, 0, nodes) for node in listed)

        # Twice a subtour constraint, halved, is that constraint.
        subtours = [about["subtour"]] * 2 if "subtour" in about else about["subtours"]
        self._sets = [node_set(each) for each in subtours]
        self._degrees = node_set(about.get("degrees", ()))
        self._edges = {_edge_of(pair, nodes) for pair in about.get("edges", ())}
        require(all(0 < len(each) < nodes for each in self._sets), "a subtour has no node, or all")
        inside = sum(len(each) - 1 for each in self._sets)
        self.right = (2 * len(self._degrees) + inside + len(self._edges)) // 2
        self._terms: list[tuple[Edge, int]] | None = None

    def terms(self, *edge_sets: set[Edge]) -> list[tuple[Edge, int]]:
        """The edges that it counts, and how often. Later calls must ask for no further edges."""
        if self._terms is None:
            every = ((edge, self._coefficient(edge)) for edges in edge_sets for edge in edges)
            self._terms = [(edge, coefficient) for edge, coefficient in every if coefficient]
        return self._terms

    def _coefficient(self, edge: Edge) -> int:
        a, b = edge
        inside = sum(a in each and b in each for each in self._sets)
        return ((a in self._degrees) + (b in self._degrees) + inside + (edge in self._edges)) // 2


def _edge_of(pair: Any, nodes: int) -> Edge:
    a, b = sorted(whole(node, 0, nodes) for node in pair)
    return a, b


class _Checker:
    """Follows the steps. A node of the tree has `free` edges, and `ones` that its tours all use."""

    def __init__(self, certificate: Mapping[str, Any], problem: _Problem) -> None:
        self._nodes = problem.nodes
        potentials = [fraction(each) for each in certificate["potentials"]]
        require(len(potentials) == self._nodes, "there must be one potential for each node")
        scale = fraction(certificate["scale"])
        require(scale > 0, "the scale must be above 0")
        bits = whole(certificate["dual_bits"], 0, 200)
        cutoff = whole(certificate["cutoff"])

        shifted = {
            (a, b): x - potentials[a] - potentials[b] for (a, b), x in problem.lengths.items()
        }
        self._costs = {edge: math.floor(x * scale) << bits for edge, x in shifted.items()}
        self._costs |= dict.fromkeys(problem.fixed, 0)
        self._limit = (cutoff - 1) << bits  # a bound above this closes a node
        paid_by_all = 2 * sum(potentials) + sum(shifted[edge] for edge in problem.fixed)
        self.bound = paid_by_all + cutoff / scale  # on every tour, once all nodes are closed

        # The edges of the root. Steps only ever take edges away, or move them to the ones.
        self._top = self._costs.keys() - problem.fixed
        self._top_ones = set(problem.fixed)
        self._cuts: list[_Cut] = []
        for number, about in enumerate(certificate["cuts"]):
            with checking(f"Cut {number}"):
                self._cuts.append(_Cut(about, self._nodes))

    def close_all(self, steps: Any) -> None:
        self._close(steps, self._top, self._top_ones, "")

    def _close(self, steps: Any, free: set[Edge], ones: set[Edge], path: str) -> None:
        """Show that this node holds no tour below the cutoff."""
        for number, step in enumerate(steps, 1):
            with checking(f"Step {path}{number}"):
                if "edge" in step:
                    closed = self._branch_closes(step, free, ones, f"{path}{number}.")
                else:
                    closed = self._bound_closes(step, free, ones)
            if closed:
                return
        reject(f"after step {path}{len(steps)}, tours remain that could be shorter")

    def _branch_closes(
        self, step: Mapping[str, Any], free: set[Edge], ones: set[Edge], path: str
    ) -> bool:
        """Close one side of a branch, and keep the other; return whether there is no other."""
        edge = _edge_of(step["edge"], self._nodes)
        used = bool(whole(step["value"], 0, 2))
        if edge not in free:  # earlier steps have decided it
            is_whole_node = (edge in ones) == used
            if is_whole_node:
                self._close(step["steps"], free, ones, path)
            return is_whole_node
        self._close(step["steps"], free - {edge}, ones | {edge} if used else set(ones), path)
        free.remove(edge)
        if not used:
            ones.add(edge)
        return False

    def _bound_closes(self, step: Mapping[str, Any], free: set[Edge], ones: set[Edge]) -> bool:
        """Fix the edges that the duals decide; return whether they close the node."""
        duals = [whole(dual) for dual in step["degree_duals"]]
        require(len(duals) == self._nodes, "it needs one dual for each node")
        reduced = {(a, b): self._costs[a, b] + duals[a] + duals[b] for a, b in free | ones}
        bound = -2 * sum(duals)
        for number, dual in step["cut_duals"]:
            cut = self._cuts[whole(number, 0, len(self._cuts))]
            bound -= whole(dual, 0) * cut.right
            for edge, coefficient in cut.terms(self._top, self._top_ones):
                if edge in reduced:
                    reduced[edge] += dual * coefficient
        bound += sum(reduced[edge] for edge in ones) + sum(min(reduced[edge], 0) for edge in free)
        decided = [edge for edge in free if bound + abs(reduced[edge]) > self._limit]
        free.difference_update(decided)
        ones.update(edge for edge in decided if reduced[edge] < 0)
        return bound > self._limit


def proved_length(task: Instance, certificate: Any) -> float:
    """See `verify`."""
    return proved_range(task, certificate)[1]


def proved_range(task: Instance, certificate: Any) -> tuple[float, float]:
    """A length that no tour can beat, and the tour's. They differ only if lengths were rounded."""
    _check_format(certificate)
    with checking("The instance"):
        require(certificate["instance"] == task.fingerprint, OTHER_INSTANCE)
    exact = _exact_task(task)
    problem = _Problem(exact)
    with checking("The tour"):
        legs = problem.legs(certificate["tour"])
    bound = length = sum(legs, Fraction(0))
    if not problem.has_one_tour:
        if certificate["version"] == VERSION_WITH_COPIES:
            with checking("The copies"):
                problem = _Problem(_without_copies(exact, certificate["copies"]))
        with checking("The costs"):
            checker = _Checker(certificate, problem)
        with checking("The tree"):
            checker.close_all(certificate["steps"])
        bound = checker.bound
    _check_claim(task, legs, bound)
    with checking("The checksum"):
        require(certificate["checksum"] == checksum(certificate), "the file has been changed")
    measured = int(length) if task.integral else float(length)
    return min(task.bound_for_user(bound), measured), measured


def _check_format(certificate: Any) -> None:
    with checking("The format"):
        if certificate["format"] == BOUND_FORMAT:
            raise InputError(
                "This certificate proves a lower bound, not that a tour is optimal. Check it with "
                "verify_bound."
            )
        require(certificate["format"] == FORMAT, "this is not a certificate")
        known = certificate["version"] in (FORMAT_VERSION, VERSION_WITH_COPIES)
        require(known, "another release wrote it. Upgrade")


def _check_claim(task: Instance, legs: list[Fraction], bound: Fraction) -> None:
    """The bound must reach the tour, also in the numbers from which the instance was rounded."""
    length = sum(legs, Fraction(0))
    allowed = TOLERANCE * sum(map(abs, legs))
    if task.integral and task.rounding.keeps_whole:
        allowed = Fraction(0)
    if task.integral:
        bound = Fraction(math.ceil(bound))
    with checking("The cutoff"):
        require(length - bound <= allowed, "it is below the tour's length")
    if not task.rounding.at(length) and not task.rounding.at(bound):
        return
    error = Fraction(task.rounding.at(length))
    if task.integral and task.rounding.keeps_whole:
        error = Fraction(math.floor(error))
    open_gap = length + error - Fraction(task.bound_for_user(bound))
    with checking("The lengths"):
        require(
            open_gap <= allowed,
            "they were rounded before the proof, so a tour may be shorter by "
            f"{float(open_gap):.3g}, which is more than a certificate allows. If two directions "
            'differ slightly, pass symmetrize="mean" (--symmetrize mean) to prove the tour for '
            "their mean; if the numbers are huge, use smaller ones",
        )


def sealed(content: Mapping[str, Any]) -> dict[str, Any]:
    """A certificate with its format and checksum."""
    version = VERSION_WITH_COPIES if "copies" in content else FORMAT_VERSION
    certificate = {"format": FORMAT, "version": version, **content}
    return certificate | {"checksum": checksum(certificate)}


def verify(instance: Any, certificate: str | os.PathLike[str], **options: Any) -> float:
    """Check a certificate from `solve`, and return the length that it proves to be optimal.

    Whole lengths are proved exactly, and others to one part in ten million.

    Parameters
    ----------
    instance : Instance, or whatever `load` takes
    certificate : path-like
        If the proof does not hold, an `InputError` names the step at which it fails. For a
        certificate of a lower bound, use `verify_bound`.
    **options
        The task, as it was given to `solve`: `closed`, `start`, `end`, `fixed_edges`,
        `revisit` and `visit`; and the options of `load`.

    Examples
    --------
    >>> cities = [(0, 0), (3, 0), (6, 0), (6, 4), (0, 4)]
    >>> solve(cities, "builtin", certify=True, certificate="proof.json").length
    20.0
    >>> round(verify(cities, "proof.json"))
    20
    """
    constraints = taken_constraints(options)
    task = constrained(as_instance(instance, **options), constraints)
    with blaming(certificate):
        parsed = read_json(certificate, MOST_VALUES + MOST_VALUES_PER_CITY * min(task.n, 2000))
        return proved_length(task, parsed)
