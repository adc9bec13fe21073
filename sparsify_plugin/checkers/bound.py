"""Checking the certificate of a lower bound: one set of duals, over all pairs of nodes."""

import math
import os
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from .._basics import READING_OPTIONS, blaming, entry_point
from ..io import as_instance
from ..problem import Constraints, Instance, constrained, float_below, taken_constraints
from .cuts import CutDuals, Cuts
from .exact import Fractions
from .nodes import Nodes, nodes_along, task_of
from .optimality import proved_range
from .pairs import near_pairs
from .reading import (
    BOUND_FORMAT,
    OPTIMALITY_FORMAT,
    check_checksum,
    check_instance,
    checking,
    checksum,
    fraction,
    read_certificate,
    require,
    wholes,
)
from .steps import Poll

VERSION = 2


def proved_bound(task: Instance, certificate: Any, poll: Poll = lambda: None) -> float:
    """See `verify_bound`."""
    with checking("The format"):
        if certificate["format"] == OPTIMALITY_FORMAT:
            return proved_range(task, certificate, poll)[0]
        require(certificate["format"] == BOUND_FORMAT, "this is not a certificate")
        require(certificate["version"] == VERSION, "another release wrote it. Upgrade")
    check_instance(task, certificate)
    check_checksum(certificate)
    with checking("The bound"):
        claimed = fraction(certificate["bound"])
        exact = _exact_bound(task, certificate)
        # The task's lengths can be whole though the user's are not, as the means of two directions.
        proved = task.bound_for_user(math.ceil(exact) if task.integral else exact)
        is_whole = isinstance(proved, int)
        # A claim may be the next float, as the length of the only tour is. That is not returned.
        most = proved if is_whole else math.nextafter(proved, math.inf)
        require(claimed <= most, f"the duals prove only {proved}")
        return math.ceil(claimed) if is_whole else min(float_below(claimed), proved)


def _exact_bound(instance: Instance, certificate: Mapping[str, Any]) -> Fraction:
    """No tour is shorter, in the lengths of the instance."""
    task = task_of(instance)
    every_node = nodes_along(task, np.arange(task.n))
    if len(every_node) <= 3:  # there is just one tour
        nodes = Nodes(task, every_node.tolist())
        return nodes.exact_lengths(every_node, np.roll(every_node, 1)).total()
    with checking("The order"):
        nodes = Nodes(task, certificate["order"])
    with checking("The potentials"):
        scale = fraction(certificate["scale"])
        require(scale > 0, "the scale is out of range")
        listed = Fractions.of_wholes(wholes(certificate["potentials"], -(2**62), 2**62))
        shifts = Fractions.of_texts(certificate.get("shifts", ["0"] * nodes.count))
        require(len(listed) == len(shifts) == nodes.count, "there must be one for each node")
    with checking("The cuts"):
        cuts = Cuts(certificate["cuts"], nodes.count)
        duals = wholes(cut["dual"] for cut in certificate["cuts"])
        cut_duals = CutDuals(cuts, np.arange(cuts.count), duals)
    return _bound_of_duals(nodes, listed * (1 / scale) + shifts, cut_duals, scale)


def _bound_of_duals(
    nodes: Nodes, potentials: Fractions, duals: CutDuals, scale: Fraction
) -> Fraction:
    """A reduced cost is a length, less two potentials, plus a charge / `scale`."""
    # A node with two fixed edges has no other.
    is_full = np.bincount(np.concatenate(nodes.fixed), minlength=nodes.count) >= 2
    total = 2 * potentials.total() - duals.paid / scale
    for near in near_pairs(nodes, potentials, duals, scale):
        is_usable = near.is_fixed | ~(is_full[near.a] | is_full[near.b])
        a, b, charges, is_fixed = (each[is_usable] for each in near)
        shifted = nodes.exact_lengths(a, b) - (potentials[a] + potentials[b])
        reduced = shifted + Fractions.of_wholes(charges) * (1 / scale)
        total += reduced[is_fixed | (reduced.numerators < 0)].total()
    return total


def sealed_bound(content: Mapping[str, Any]) -> dict[str, Any]:
    """A certificate of a bound, with its format and checksum."""
    certificate = {"format": BOUND_FORMAT, "version": VERSION, **content}
    return certificate | {"checksum": checksum(certificate)}


@entry_point(*Constraints._fields, *READING_OPTIONS)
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
        return proved_bound(task, read_certificate(task, certificate))
