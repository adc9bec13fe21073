"""The bound that a certificate's duals prove, over all pairs of nodes."""

import math
import os
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ..._basics import blaming
from ..._basics.certificates import checking, fraction, require, whole
from ..._runtime import Array
from ...io import as_instance
from ...io.json_text import read_json
from ...problem import Instance, constrained, taken_constraints
from ..optimality import FORMAT as OPTIMALITY_FORMAT
from ..optimality import OTHER_INSTANCE, checksum, proved_range
from .cuts import LARGEST, Cuts
from .nodes import Nodes, node_count

FORMAT, FORMAT_VERSION = "tsp-sparsify-plugin bound", 2
_MARGIN = 2.0**-45  # of each term; over a hundred times what a few operations on floats can be off
_MOST_DIGITS = 700  # in the numerator or the denominator of a fraction
_PAIRS_AT_ONCE = 2_000_000


class _Checker:
    """Adds up the bound. A reduced cost is a length, less two potentials, plus a charge."""

    def __init__(self, task: Instance, certificate: Mapping[str, Any]) -> None:
        with checking("The order"):
            self._nodes = Nodes(task, certificate["order"])
        count = self._nodes.count
        with checking("The potentials"):
            self._scale = fraction(certificate["scale"], _MOST_DIGITS)
            require(2.0**-1000 <= self._scale <= 2.0**1000, "the scale is out of range")
            listed = [whole(each, -LARGEST, LARGEST) for each in certificate["potentials"]]
            shifts = [
                fraction(each, _MOST_DIGITS) for each in certificate.get("shifts", ["0"] * count)
            ]
            require(len(listed) == len(shifts) == count, "there must be one for each node")
            self._potentials = [p / self._scale + s for p, s in zip(listed, shifts, strict=True)]
            require(max(map(abs, self._potentials)) < 1e300, "one is too large")
            self._ceilings = np.array([_above(each) for each in self._potentials])
        with checking("The cuts"):
            self._cuts = Cuts(certificate["cuts"], count)

    def bound(self) -> Fraction:
        """No tour is shorter."""
        total = 2 * sum(self._potentials) - self._cuts.paid / self._scale
        one, other = np.array(sorted(self._nodes.fixed), np.int64).reshape(-1, 2).T
        total += sum(self._reduced_costs(one, other, self._cuts.set_charges(one, other)))
        for one, other, room in self._near_pairs():
            charges = self._cuts.set_charges(one, other)
            near = charges * (float(1 / self._scale) * (1 - _MARGIN)) <= room
            one, other, charges = one[near], other[near], charges[near]
            edges = zip(one.tolist(), other.tolist(), strict=True)
            for edge, cost in zip(edges, self._reduced_costs(one, other, charges), strict=True):
                if cost < 0 and edge not in self._nodes.fixed:
                    total += cost
        return total

    def _near_pairs(self) -> Iterator[tuple[Array, Array, Array]]:
        """In batches, the edges that may be shorter than their potentials, and by at most what."""
        batch, size = [], 0
        for a in range(self._nodes.count):
            first, lengths = self._nodes.lengths_from(a)
            lengths *= np.where(lengths > 0, 1 - _MARGIN, 1 + _MARGIN)
            room = self._ceilings[first : first + len(lengths)] + self._ceilings[a] - lengths
            near = np.flatnonzero(room > 0)
            batch.append((np.full(len(near), a), near + first, room[near]))
            size += len(near)
            if size >= _PAIRS_AT_ONCE or a == self._nodes.count - 1:
                one, other, room = map(np.concatenate, zip(*batch, strict=True))
                yield one, other, room
                batch, size = [], 0

    def _reduced_costs(self, one: Array, other: Array, charges: Array) -> Iterator[Fraction]:
        lengths = self._nodes.exact_lengths(one, other)
        rows = zip(one.tolist(), other.tolist(), lengths, charges.tolist(), strict=True)
        for a, b, length, charge in rows:
            added = (charge + self._cuts.upper_charge(a, b)) / self._scale
            yield length - self._potentials[a] - self._potentials[b] + added


def _above(number: Fraction) -> float:
    """A float that exceeds `number` by the margin; but 0 for 0, so that duplicates do not count."""
    if not number:
        return 0.0
    nearest = float(number)
    return math.nextafter(nearest + _MARGIN * abs(nearest), math.inf)


def proved_bound(task: Instance, certificate: Any) -> float:
    """See `verify_bound`."""
    with checking("The format"):
        if certificate["format"] == OPTIMALITY_FORMAT:
            return proved_range(task, certificate)[0]
        require(certificate["format"] == FORMAT, "this is not a certificate")
        require(certificate["version"] == FORMAT_VERSION, "another release wrote it. Upgrade")
    with checking("The instance"):
        same = certificate["instance"] == task.fingerprint
        require(same, OTHER_INSTANCE)
    with checking("The checksum"):
        require(certificate["checksum"] == checksum(certificate), "the file has been changed")
    with checking("The bound"):
        claimed = fraction(certificate["bound"], _MOST_DIGITS)
        if node_count(task) <= 3:  # there is just one tour
            exact = Fraction(task.tour_length(np.arange(task.n)))
        else:
            exact = _Checker(task, certificate).bound()
        proved = task.bound_for_user(exact)
        require(proved >= claimed, f"the duals prove only {proved}")
        return int(claimed) if task.integral else float(claimed)


def sealed_bound(content: Mapping[str, Any]) -> dict[str, Any]:
    """A certificate of a bound, with its format and checksum."""
    certificate = {"format": FORMAT, "version": FORMAT_VERSION, **content}
    return certificate | {"checksum": checksum(certificate)}


def verify_bound(instance: Any, certificate: str | os.PathLike[str], **options: Any) -> float:
    """Check a certificate from `solve`, and return the length that it proves no tour can beat.

    It takes quadratic time: a few seconds for 10,000 cities. A proof of optimality is accepted
    too. It gives the tour's length, less what rounding leaves open.

    Parameters
    ----------
    instance : Instance, or whatever `load` takes
    certificate : path-like
        If the proof does not hold, an `InputError` names the part at which it fails.
    **options
        The task, as it was given to `solve`: `closed`, `start`, `end`, `fixed_edges` and
        `revisit`; and the options of `load`.

    Examples
    --------
    >>> cities = [(0, 0), (3, 0), (6, 0), (6, 4), (0, 4)]
    >>> solve(cities, "builtin", certify=True, certificate="proof.json").length
    20.0
    >>> round(verify_bound(cities, "proof.json"))
    20
    """
    constraints = taken_constraints(options)
    task = constrained(as_instance(instance, **options), constraints)
    with blaming(certificate):
        return proved_bound(task, read_json(certificate, 10_000_000 + 200 * node_count(task)))
