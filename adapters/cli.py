"""Sparsify and solve a TSP instance, or each of a batch; or order a plotter's strokes."""

import argparse
import math
from collections.abc import Sequence
from typing import Any

from sparsify_plugin._basics import (
    INPUT_HELP,
    METHODS,
    add_reading_options,
    add_task_options,
    new_parser,
    note,
    reading_options,
    refuse_flags,
    run_command,
)
from sparsify_plugin.errors import InputError

from .options import OWNERS
from .solvers import DEFAULT_SOLVER, SOLVERS

_PASSED_ON = ("seed", "time_limit", "bound", "gap", "threads", "verbose", *OWNERS)
_GRAPHS = (*METHODS, "full")
_FOR_STROKES = ("closed", "no_reverse")


def _fraction(text: str) -> float:
    """The value of `--gap`: 0.2% or 0.002."""
    number = text.strip().removesuffix("%")
    in_percent = number != text.strip()
    try:
        value = float(number)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise argparse.ArgumentTypeError(f"give a gap such as 0.2% or 0.002; got {text!r}")
    if value >= 1 and not in_percent:
        raise argparse.ArgumentTypeError(f"{text} would be {value:.0%}; for percent, write {text}%")
    return value / 100 if in_percent else value


class _CollectParameters(argparse.Action):
    """Gathers each KEY=VALUE of a command line into one dict."""

    def __call__(self, parser: Any, namespace: Any, text: Any, flag: Any = None) -> None:
        key, sign, value = text.partition("=")
        if not sign:
            raise argparse.ArgumentError(self, "write KEY=VALUE, such as MOVE_TYPE=5")
        earlier = getattr(namespace, self.dest) or {}
        setattr(namespace, self.dest, {**earlier, key.strip(): value.strip()})


def _parser() -> argparse.ArgumentParser:
    parser = new_parser("tsp-solve", __doc__)
    add = parser.add_argument
    add("file", nargs="?", help=INPUT_HELP)
    add("--solver", choices=SOLVERS, help=f"default: {DEFAULT_SOLVER}; for strokes, builtin")
    add("--graph", default="auto", help=f"{', '.join(_GRAPHS)}, or a saved .npz graph")
    add("--time-limit", type=float, metavar="SECONDS", help="wall time to sparsify and solve")
    add("--bound", action="store_true", help="also prove how far from optimal the tour can be")
    add("--gap", type=_fraction, help="stop once the tour is proved this good: 0.2%% or 0.002")
    add("--initial-tour", metavar="FILE", help="a tour to begin the search with")
    add("--seed", type=int, default=0)
    add("--threads", type=int, help="default: all cores")
    add("--verbose", action="store_true", help="show the solver's output on standard error")
    add("--jobs", type=int, help="processes for a batch; default: one per core")
    add("--scheduler", metavar="ADDRESS", help="a Dask cluster, for a batch or a large instance")

    add = parser.add_argument_group("outputs").add_argument
    add("-o", "--output", metavar="OUT", help="NAME.tour, .csv, .json, .geojson, .gpx or .svg")
    add("--json", action="store_true", help="print JSON; its cities count from 0")
    add("--safe-graph", metavar="OUT", help="write a graph proved to hold an optimal tour")
    add("--certificate", metavar="OUT", help="write a proof of the tour, or of its --gap")

    add = parser.add_argument_group("in place of solving").add_argument
    add("--verify", metavar="PROOF", help="check a certificate against the instance")
    add("--read-back", metavar="TOUR", help="read a stand-alone solver's tour of an exported graph")
    add("--compile", action="store_true", help="compile any missing kernels, as for a container")

    _add_solver_options(parser)
    add_task_options(parser)
    about_strokes = "For a table with the columns x1,y1,x2,y2. --start X,Y is the pen's home."
    add = parser.add_argument_group("strokes", about_strokes).add_argument
    add("--closed", action="store_true", help="let the pen return to where it began")
    add("--no-reverse", action="store_true", help="draw each stroke from x1,y1 to x2,y2")
    add_reading_options(parser)
    return parser


def _add_solver_options(parser: argparse.ArgumentParser) -> None:
    """One group for each set of solvers that share an option."""
    add = parser.add_argument_group("every solver").add_argument
    add("--certify", action="store_true", help="prove the tour optimal on the complete graph")

    add = parser.add_argument_group("--solver lkh or builtin").add_argument
    add("--target", type=float, metavar="LENGTH", help="stop at a tour this short")
    add("--runs", type=int, help="independent searches; default: one")

    add = parser.add_argument_group("--solver lkh").add_argument
    add("--trials", type=int, help="per run")
    add(
        "--lkh",
        dest="lkh_parameters",
        action=_CollectParameters,
        metavar="KEY=VALUE",
        help="a raw LKH parameter",
    )

    add = parser.add_argument_group("--solver concorde").add_argument
    add("--width", type=float, help="above 1: a wider graph, slower and safer")


def _run(arguments: argparse.Namespace) -> None:
    if arguments.file is None and not arguments.compile:
        raise InputError("Give the file to solve, or --compile. --help lists the options.")
    if arguments.graph not in _GRAPHS and not arguments.graph.endswith(".npz"):
        raise InputError(
            f"Unknown graph {arguments.graph!r}; give {', '.join(_GRAPHS)} or a .npz file."
        )
    if arguments.compile:
        from sparsify_plugin._runtime import prepare_kernels

        print(prepare_kernels())
    if arguments.file is not None:
        _run_on_file(arguments)


def _run_on_file(arguments: argparse.Namespace) -> None:
    """Read the file, and hand it to the command for what it holds."""
    from sparsify_plugin.io import Strokes, read_source

    found = read_source(arguments.file, **reading_options(arguments))
    if isinstance(found, Strokes):
        from .commands.strokes import solve_strokes

        note(f"{arguments.file}: {found.reading}")
        solve_strokes(found, arguments)
        return

    instances = found if isinstance(found, Sequence) else [found]
    count = f"{len(instances):,} instances, the first with " if len(instances) > 1 else ""
    note(f"{arguments.file}: {count}{instances[0].reading}")
    refuse_flags(arguments, _FOR_STROKES, "This file holds cities, not strokes x1,y1,x2,y2.")
    options = {name: getattr(arguments, name) for name in _PASSED_ON}
    options["solver"] = arguments.solver or DEFAULT_SOLVER
    wants_labels = str(arguments.output).lower().endswith((".txt", ".npz"))
    if len(instances) > 1 or (isinstance(found, Sequence) and wants_labels):
        from .commands.batch import solve_batch

        solve_batch(instances, arguments, options)
    elif arguments.read_back is not None:
        from .commands.single import read_back_one

        read_back_one(instances[0], arguments)
    elif arguments.verify is not None:
        from .commands.verifying import verify_one

        verify_one(instances[0], arguments)
    else:
        from .commands.single import solve_one

        solve_one(instances[0], arguments, options)


def main(argv: Sequence[str] | None = None) -> int:
    """Run `tsp-solve`."""
    return run_command(_parser(), _run, argv)
