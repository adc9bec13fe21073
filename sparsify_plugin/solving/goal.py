"""What a call must deliver, and when it may stop."""

import math
from enum import Enum, auto
from typing import NamedTuple

from ..problem import Instance
from .options import SolveOptions


class Goal(Enum):
    """The strongest claim that the user has asked for."""

    TOUR = auto()  # a good tour; small instances get a proof too, since that is the quickest way
    BOUND = auto()  # and a lower bound
    PROOF = auto()  # and a proof, however long it takes
    CERTIFICATE = auto()  # and a proof that is written down, which only our own prover can do


class StopRule(NamedTuple):
    """A call ends when its goal is met, or earlier at the first of these."""

    deadline: float = math.inf  # a `time.monotonic` value
    target: float | None = None  # a length; it ends the search, but not a proof or a bound
    gap: float | None = None  # a proved share above the optimum; it ends everything


def goal_of(options: SolveOptions, task: Instance, certificate: bool) -> Goal:
    """Resolve the options that say what is to be proved."""
    if certificate and not _is_content_with_bound(options, task):
        return Goal.CERTIFICATE
    if "certify" in options.own:
        return Goal.PROOF
    return Goal.BOUND if options.wants_bound else Goal.TOUR


def stop_rule_of(options: SolveOptions, began: float) -> StopRule:
    """The stop rule of a call that `began` at this `time.monotonic` value."""
    deadline = math.inf if options.time_limit is None else began + options.time_limit
    return StopRule(deadline, options.own.get("target"), options.gap)


def _is_content_with_bound(options: SolveOptions, task: Instance) -> bool:
    """Whether the certificate may be of a lower bound, and not of optimality."""
    if options.gap is not None and "certify" not in options.own:
        return True
    return options.wants_bound and _is_too_large(task)


def _is_too_large(task: Instance) -> bool:
    from ..proof.exact import ELIMINATION, node_count

    return node_count(task) > ELIMINATION.most_nodes
