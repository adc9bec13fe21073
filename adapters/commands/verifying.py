"""`tsp-solve --verify`."""

import argparse

from sparsify_plugin import verify
from sparsify_plugin._basics import task_options, warn
from sparsify_plugin.problem import Instance, typed_constraints

from .flags import given_flags
from .summary import json_line


def verify_one(instance: Instance, arguments: argparse.Namespace) -> None:
    """Print what a certificate proves."""
    if idle := given_flags(arguments, ("output", "safe_graph", "certificate")):
        warn(f"--verify solves nothing and writes no file. Drop {' and '.join(idle)}.")
    task = typed_constraints(instance, task_options(arguments))._asdict()
    length = verify(instance, arguments.verify, **task)
    record = {"name": instance.name, "length": length, "status": "optimal"}
    sentence = f"The proof holds: the optimum of {instance.name} is {length}."
    print(json_line(record) if arguments.json else sentence)
