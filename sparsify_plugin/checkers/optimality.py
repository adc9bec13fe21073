"""Checking a proof that a tour is optimal."""

import math
import os
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from .._basics import READING_OPTIONS, blaming, entry_point
from ..errors import InputError
from ..io import as_instance
from ..problem import Constraints, Instance, constrained, taken_constraints
from .copies import without_copies
from .exact import Fractions
from .migration import as_version_3
from .nodes import Nodes, nodes_along, task_of, tour_legs
from .reading import (
    BOUND_FORMAT,
    OPTIMALITY_FORMAT,
    check_checksum,
    check_instance,
    checking,
    checksum,
    read_certificate,
    require,
)
from .steps import Poll, proved_by_steps

VERSION = 3
TOLERANCE = Fraction(1, 10**7)  # of the tour, and only for lengths that are not whole


def proved_length(task: Instance, certificate: Any, poll: Poll = lambda: None) -> float:
    """See `verify`."""
    return proved_range(task, certificate, poll)[1]


def proved_range(task: Instance, certificate: Any, poll: Poll) -> tuple[float, float]:
    """A length that no tour can beat, and the tour's. They differ only if lengths were rounded."""
    _check_format(certificate)
    check_instance(task, certificate)
    with checking("The tour"):
        nodes, legs = tour_legs(task_of(task), certificate["tour"])
    bound = length = legs.total()
    if not nodes.have_one_tour:
        bound = _proved_bound(task, certificate, poll)
    if task.integral:
        bound = Fraction(math.ceil(bound))
    _check_claim(task, legs, bound)
    check_checksum(certificate)
    measured = int(length) if task.integral else float(length)
    return min(task.bound_for_user(bound), measured), measured


def _check_format(certificate: Any) -> None:
    with checking("The format"):
        if certificate["format"] == BOUND_FORMAT:
            raise InputError(
                "This certificate proves a lower bound, not that a tour is optimal. Check it with "
                "verify_bound."
            )
        require(certificate["format"] == OPTIMALITY_FORMAT, "this is not a certificate")
        require(certificate["version"] in (1, 2, VERSION), "another release wrote it. Upgrade")


def _proved_bound(instance: Instance, certificate: Mapping[str, Any], poll: Poll) -> Fraction:
    """A length that no tour is below."""
    task, tour = task_of(instance), np.array(certificate["tour"])
    if "copies" in certificate:
        with checking("The copies"):
            task = without_copies(task, certificate["copies"], instance.integral)
        tour = tour[np.array(certificate["copies"])[tour] == tour]
        tour = np.searchsorted(np.sort(tour), tour)
    if certificate["version"] != VERSION:
        certificate = as_version_3(certificate, nodes_along(task, tour))
    with checking("The order"):
        nodes = Nodes(task, certificate["order"])
    return proved_by_steps(nodes, certificate, poll)


def _check_claim(task: Instance, legs: Fractions, bound: Fraction) -> None:
    """The bound must reach the tour, also in the numbers from which the instance was rounded."""
    length = legs.total()
    allowed = TOLERANCE * Fractions(abs(legs.numerators), legs.denominator).total()
    if task.integral and task.rounding.keeps_whole:
        allowed = Fraction(0)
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
    certificate = {"format": OPTIMALITY_FORMAT, "version": VERSION, **content}
    return certificate | {"checksum": checksum(certificate)}


@entry_point(*Constraints._fields, *READING_OPTIONS)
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
        return proved_length(task, read_certificate(task, certificate))
