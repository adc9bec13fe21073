"""Sparsify a TSP instance, or each of a batch, and solve it."""

import argparse
from collections.abc import Sequence
from typing import Any

from sparsify_plugin._basics import (
    INPUT_HELP,
    METHODS,
    add_reading_options,
    add_task_options,
    check_destination,
    new_parser,
    note,
    reading_options,
    run_command,
)
from sparsify_plugin.errors import InputError

from .solvers import DEFAULT_SOLVER, SOLVERS, owners_of

_OWN_OPTIONS = {option.name: option for solver in SOLVERS.values() for option in solver.options}
_PASSED_ON = ("solver", "seed", "time_limit", "bound", "threads", "verbose", *_OWN_OPTIONS)


def _parser() -> argparse.ArgumentParser:
    parser = new_parser("tsp-solve", __doc__)
    add = parser.add_argument
    add("file", nargs="?", help=INPUT_HELP)
    add("--compile", action="store_true", help="compile everything ahead, as for a container image")
    add("--solver", choices=SOLVERS, default=DEFAULT_SOLVER, help="default: %(default)s")
    add("--graph", default="auto", help=f"{', '.join(METHODS)}, full, or a saved .npz graph")
    add("-o", "--output", metavar="OUT", help="NAME.csv, .geojson, .gpx, or else a TSPLIB tour")
    add("--safe-graph", metavar="OUT", help="write a graph proved to hold an optimal tour")
    add(
        "--certificate",
        metavar="OUT",
        help="prove the tour, and write a proof that --verify checks",
    )
    add(
        "--verify",
        metavar="PROOF",
        help="check a certificate against the instance, and solve nothing",
    )
    add("--json", action="store_true", help="print JSON; its cities count from 0")
    add("--time-limit", type=float, metavar="SECONDS", help="wall time to sparsify and solve")
    add("--bound", action="store_true", help="also prove how far from optimal the tour can be")
    add("--initial-tour", metavar="FILE", help="a tour to begin the search with")
    add("--seed", type=int, default=0)
    add("--threads", type=int, help="default: all cores")
    add("--verbose", action="store_true", help="show the solver's output on standard error")
    add("--jobs", type=int, help="processes for a batch; default: one per core")
    add("--scheduler", metavar="ADDRESS", help="a Dask cluster, for a batch or a large instance")
    groups: dict[str, Any] = {}
    for option in _OWN_OPTIONS.values():
        owners = owners_of(option.name)
        title = "every solver" if len(owners) == len(SOLVERS) else f"--solver {' or '.join(owners)}"
        groups[title] = groups.get(title) or parser.add_argument_group(title)
        groups[title].add_argument(option.flag, dest=option.name, **option.parsing)
    add_task_options(parser)
    add_reading_options(parser)
    return parser


def _run(arguments: argparse.Namespace) -> None:
    from sparsify_plugin import load_many
    from sparsify_plugin.io import Batch

    if arguments.compile:
        from sparsify_plugin.methods import compile_everything

        compile_everything()
    if arguments.file is None:
        if arguments.compile:
            return
        raise InputError("Give the file to solve, or --compile. --help lists the options.")
    graph = arguments.graph
    for path in filter(None, (arguments.output, arguments.safe_graph, arguments.certificate)):
        check_destination(path, [arguments.file, graph])
    if graph not in (*METHODS, "full") and not graph.endswith(".npz"):
        raise InputError(
            f"Unknown graph {graph!r}; give {', '.join(METHODS)}, full or a .npz file."
        )
    options = {name: getattr(arguments, name) for name in _PASSED_ON}
    instances = load_many(arguments.file, **reading_options(arguments))
    count = f"{len(instances):,} instances, the first with " * (len(instances) > 1)
    note(f"{arguments.file}: {count}{instances[0].reading}")
    batch = isinstance(instances, Batch) and (
        len(instances) > 1 or str(arguments.output).endswith((".txt", ".npz"))
    )
    if batch:
        from .batch.command import solve_batch

        solve_batch(instances, arguments, options)
    else:
        from .solving.command import solve_one, verify_one

        if arguments.verify is None:
            solve_one(instances[0], arguments, options)
        else:
            verify_one(instances[0], arguments)


def main(argv: Sequence[str] | None = None) -> int:
    """Run `tsp-solve`."""
    return run_command(_parser(), _run, argv)
