"""Checking a certificate in Python's integers. It shares no code with the search.

docs/certificates.md gives the format and the argument. Nothing in the file is believed: every cut
is derived again, and any potentials, scale and duals give a valid bound.
"""

import hashlib
import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ._basics import blaming, read_bytes
from .errors import InputError
from .io import as_instance
from .problem import Instance, constrained, taken_constraints

FORMAT, FORMAT_VERSION = "tsp-sparsify-plugin certificate", 1
TOLERANCE = Fraction(1, 10**7)  # of the tour, and only for lengths that are not whole

Edge = tuple[int, int]  # the lower node first


class _RejectedError(Exception):
    pass


def _require(condition: object, problem: str) -> None:
    if not condition:
        raise _RejectedError(problem)


@contextmanager
def _checking(place: str) -> Iterator[None]:
    """Name the part of the proof at which anything fails."""
    try:
        yield
    except InputError:
        raise
    except (
        _RejectedError,
        KeyError,
        TypeError,
        ValueError,
        AttributeError,
        RecursionError,
    ) as error:
        problem = error if isinstance(error, _RejectedError) else "a part is missing or malformed"
        raise InputError(f"The proof does not hold. {place}: {problem}.") from None


def _whole(value: Any, low: float = -math.inf, high: float = math.inf) -> int:
    _require(
        type(value) is int and low <= value < high, f"{value!r:.40} is not a whole number in range"
    )
    return int(value)


def _fraction(text: Any) -> Fraction:
    _require(
        isinstance(text, str) and re.fullmatch(r"-?\d+(/[1-9]\d*)?", text),
        f"{text!r:.40} is not a fraction",
    )
    return Fraction(text)


def checksum(certificate: Mapping[str, Any]) -> str:
    """It shows damage that happens to leave a valid proof."""
    content = {key: value for key, value in certificate.items() if key != "checksum"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


class _Problem:
    """The task as a closed tour of undirected edges between nodes, some of which are fixed."""

    def __init__(self, task: Instance) -> None:
        n, rows = task.n, task.matrix().tolist()
        self._cities, self._task = (m := n + (not task.closed)), task
        self.nodes = m * (1 + task.directed)
        self.lengths = {
            self._edge(a, b): Fraction(rows[a][b])
            + (0 if task.residuals is None else int(task.residuals[a, b]))
            for a in range(n)
            for b in range(0 if task.directed else a, n)
            if a != b and rows[a][b] < math.inf
        }
        fixed = [] if task.fixed_edges is None else task.fixed_edges.tolist()
        if not task.closed:  # city n is at length 0 from all
            for a in range(n):
                self.lengths[self._edge(a, n)] = self.lengths[self._edge(n, a)] = Fraction(0)
            fixed += [pair for pair in ((n, task.start), (task.end, n)) if None not in pair]
        self._inner = [(a, a + m) for a in range(m * task.directed)]
        self.lengths |= dict.fromkeys(self._inner, Fraction(0))
        self.fixed = {*self._inner, *(self._edge(a, b) for a, b in fixed)}

    def _edge(self, a: int, b: int) -> Edge:
        """A one-way road leaves node a, and arrives at the second node of city b."""
        return (a, b + self._cities) if self._task.directed else (min(a, b), max(a, b))

    def legs(self, tour: Any) -> list[Fraction]:
        """The lengths along a tour, which must be an answer to the task."""
        task, cities = self._task, [_whole(city) for city in tour]
        _require(sorted(cities) == list(range(task.n)), "it does not list each city once")
        _require(
            task.start in (None, cities[0]) and task.end in (None, cities[-1]), "it has other ends"
        )
        cities += [task.n] * (not task.closed)
        edges = [self._edge(a, b) for a, b in pairwise(cities + cities[: len(cities) > 1])]
        _require(self.fixed <= {*edges, *self._inner}, "it lacks a fixed edge")
        _require(all(edge in self.lengths for edge in edges), "it uses a road that does not exist")
        return [self.lengths[edge] for edge in edges]


class _Cut:
    """An upper limit, `right`, on a sum of edges, which every tour keeps."""

    def __init__(self, about: Mapping[str, Any], nodes: int) -> None:
        def node_set(listed: Any) -> frozenset[int]:
            return frozenset(_whole(node, 0, nodes) for node in listed)

        # Twice a subtour constraint, halved, is that constraint.
        self._sets = list(
            map(node_set, [about["subtour"]] * 2 if "subtour" in about else about["subtours"])
        )
        self._degrees = node_set(about.get("degrees", ()))
        self._edges = {_edge_of(pair, nodes) for pair in about.get("edges", ())}
        _require(all(0 < len(each) < nodes for each in self._sets), "a subtour has no node, or all")
        self.right = (
            2 * len(self._degrees) + sum(len(each) - 1 for each in self._sets) + len(self._edges)
        ) // 2
        self.terms: list[tuple[Edge, int]] | None = None

    def coefficient(self, edge: Edge) -> int:
        a, b = edge
        inside = sum(a in each and b in each for each in self._sets)
        return ((a in self._degrees) + (b in self._degrees) + inside + (edge in self._edges)) // 2


def _edge_of(pair: Any, nodes: int) -> Edge:
    a, b = sorted(_whole(node, 0, nodes) for node in pair)
    return a, b


class _Checker:
    """Follows the steps. Each node of the tree has its `free` edges, and its `ones`."""

    def __init__(self, certificate: Mapping[str, Any], problem: _Problem) -> None:
        self._nodes = problem.nodes
        potentials = [_fraction(each) for each in certificate["potentials"]]
        _require(len(potentials) == self._nodes, "there must be one potential for each node")
        scale, bits = _fraction(certificate["scale"]), _whole(certificate["dual_bits"], 0, 200)
        _require(scale > 0, "the scale must be above 0")
        shifted = {
            (a, b): x - potentials[a] - potentials[b] for (a, b), x in problem.lengths.items()
        }
        self._costs = {edge: math.floor(x * scale) << bits for edge, x in shifted.items()}
        self._costs |= dict.fromkeys(problem.fixed, 0)
        cutoff = _whole(certificate["cutoff"])
        self._limit = (cutoff - 1) << bits
        # What every tour measures at least, once all nodes are closed
        self.bound = (
            2 * sum(potentials) + sum(shifted[edge] for edge in problem.fixed) + cutoff / scale
        )
        self._top, self._cuts = self._costs.keys() - problem.fixed, list[_Cut]()
        self._top_ones = set(problem.fixed)
        for number, about in enumerate(certificate["cuts"]):
            with _checking(f"Cut {number}"):
                self._cuts.append(_Cut(about, self._nodes))

    def close_all(self, steps: Any) -> None:
        self._close(steps, self._top, self._top_ones, "")

    def _close(self, steps: Any, free: set[Edge], ones: set[Edge], path: str) -> None:
        """Show that this node holds no tour below the cutoff."""
        for number, step in enumerate(steps, 1):
            with _checking(f"Step {path}{number}"):
                if "edge" not in step:
                    if self._bound_closes(step, free, ones):
                        return
                    continue
                edge, value = _edge_of(step["edge"], self._nodes), _whole(step["value"], 0, 2)
                if edge in free:
                    own = ones | {edge} if value else set(ones)
                    self._close(step["steps"], free - {edge}, own, f"{path}{number}.")
                    free.remove(edge)
                    ones.update([] if value else [edge])
                elif (edge in ones) == value:  # this side is the whole node
                    self._close(step["steps"], free, ones, f"{path}{number}.")
                    return
        _require(False, f"after step {path}{len(steps)}, tours remain that could be shorter")

    def _bound_closes(self, step: Mapping[str, Any], free: set[Edge], ones: set[Edge]) -> bool:
        """Fix the edges that the duals decide; return whether they close the node."""
        duals = [_whole(dual) for dual in step["degree_duals"]]
        _require(len(duals) == self._nodes, "it needs one dual for each node")
        reduced = {(a, b): self._costs[a, b] + duals[a] + duals[b] for a, b in free | ones}
        bound = -2 * sum(duals)
        for number, dual in step["cut_duals"]:
            cut, dual = self._cuts[_whole(number, 0, len(self._cuts))], _whole(dual, 0)
            if cut.terms is None:  # every later node has only edges that the top has now
                cut.terms = [
                    (e, k) for e in self._top | self._top_ones if (k := cut.coefficient(e))
                ]
            bound -= dual * cut.right
            for edge, coefficient in cut.terms:
                if edge in reduced:
                    reduced[edge] += dual * coefficient
        bound += sum(reduced[edge] for edge in ones) + sum(min(reduced[edge], 0) for edge in free)
        decided = [edge for edge in free if bound + abs(reduced[edge]) > self._limit]
        free.difference_update(decided)
        ones.update(edge for edge in decided if reduced[edge] < 0)
        return bound > self._limit


def proved_length(task: Instance, certificate: Any) -> float:
    """See `verify`."""
    with _checking("The format"):
        _require(certificate["format"] == FORMAT, "this is not a certificate")
        _require(certificate["version"] == FORMAT_VERSION, "another release wrote it. Upgrade")
    with _checking("The instance"):
        _require(
            certificate["instance"] == task.fingerprint,
            "it has other lengths, ends or fixed edges than the proof's",
        )
    problem = _Problem(task)
    with _checking("The tour"):
        length = sum(legs := problem.legs(certificate["tour"]), Fraction(0))
    whole = task.integral
    if problem.nodes > 3 and len(problem.fixed) < problem.nodes:  # else there is just one tour
        with _checking("The costs"):
            checker = _Checker(certificate, problem)
        with _checking("The tree"):
            checker.close_all(certificate["steps"])
        with _checking("The cutoff"):
            slack = TOLERANCE * sum(map(abs, legs))
            reached = math.ceil(checker.bound) if whole else checker.bound + slack
            _require(reached >= length, "it is below the tour's length")
    with _checking("The checksum"):
        _require(certificate["checksum"] == checksum(certificate), "the file has been changed")
    return int(length) if whole else float(length)


def sealed(content: Mapping[str, Any]) -> dict[str, Any]:
    """A certificate with its format and checksum."""
    certificate = {"format": FORMAT, "version": FORMAT_VERSION, **content}
    return certificate | {"checksum": checksum(certificate)}


def verify(instance: Any, certificate: str | os.PathLike[str], **options: Any) -> float:
    """Check a certificate from `solve`, and return the length that it proves to be optimal.

    Whole lengths are proved exactly, and others to one part in ten million.

    Parameters
    ----------
    instance : Instance, or whatever `load` takes
    certificate : path-like
        If the proof does not hold, an `InputError` names the step at which it fails.
    **options
        The task, as it was given to `solve`: `closed`, `start`, `end`, `fixed_edges` and
        `revisit`; and the options of `load`.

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
        data = read_bytes(certificate)
        try:
            parsed = json.loads(data)
        except (ValueError, RecursionError):
            raise InputError("This is not a whole certificate. Write it again.") from None
        return proved_length(task, parsed)
