"""`tsp-solve --verify`, for a proof of optimality and for the certificate of a lower bound."""

import argparse
from typing import Any

from sparsify_plugin._basics import blaming, refuse_flags, task_options
from sparsify_plugin.checkers.bound import proved_bound
from sparsify_plugin.checkers.optimality import proved_length
from sparsify_plugin.checkers.reading import OPTIMALITY_FORMAT, read_certificate
from sparsify_plugin.problem import Instance, constrained, typed_constraints

from .summary import json_line


def verify_one(instance: Instance, arguments: argparse.Namespace) -> None:
    """Print what a certificate proves."""
    refuse_flags(arguments, ("output", "safe_graph", "certificate"), "--verify writes no file.")
    task = constrained(instance, typed_constraints(instance, task_options(arguments)))
    with blaming(arguments.verify):
        certificate = read_certificate(task, arguments.verify)
        is_optimal = (
            isinstance(certificate, dict) and certificate.get("format") == OPTIMALITY_FORMAT
        )
        proved = (proved_length if is_optimal else proved_bound)(task, certificate)
    record: dict[str, Any] = {"name": instance.name}
    if is_optimal:
        record |= {"length": proved, "status": "optimal"}
        sentence = f"The proof holds: the optimum of {instance.name} is {proved}."
    else:
        record |= {"lower_bound": proved, "status": "bound"}
        sentence = f"The proof holds: no tour of {instance.name} is shorter than {proved}."
    print(json_line(record) if arguments.json else sentence)
