"""Sparsify a TSP instance and solve it with LKH or Concorde."""

import argparse
import json
import math
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from typing import TYPE_CHECKING, Any

from sparsify_plugin.basics import add_reading_options, new_parser, reading_options, run_command
from sparsify_plugin.errors import InputError
from sparsify_plugin.methods import METHODS

from .solvers import SOLVERS, owners_of

if TYPE_CHECKING:
    from .solving.solution import Solution

_OWN_OPTIONS = {option.name: option for solver in SOLVERS.values() for option in solver.options}
_PASSED_ON = ("solver", "seed", "time_limit", "bound", "threads", "verbose", *_OWN_OPTIONS)
_MEANINGS = {
    "optimal": "proved on the complete graph",
    "optimal_on_graph": "proved among the kept edges only; --certify proves it for all",
    "heuristic": "no proof",
    "time_limit": "the best tour when time ran out",
}


def _parser() -> argparse.ArgumentParser:
    parser = new_parser("tsp-solve", __doc__)
    add = parser.add_argument
    add("file", help="a TSPLIB, CSV, TSV or .npy file")
    add("--solver", choices=SOLVERS, default="lkh", help="default: lkh")
    add("--graph", default="auto", help=f"{', '.join(METHODS)}, full, or a saved .npz graph")
    add("-o", "--output", metavar="TOUR", help="write the tour as a TSPLIB file")
    add("--json", action="store_true", help="print JSON; its cities count from 0")
    add("--time-limit", type=float, metavar="SECONDS", help="wall time to sparsify and solve")
    add("--bound", action="store_true", help="also prove how far from optimal the tour can be")
    add("--start", metavar="CITY", help="begin the tour at this label, or number counted from 0")
    add("--initial-tour", metavar="FILE", help="a tour to begin the search with")
    add("--seed", type=int, default=0)
    add("--threads", type=int, help="default: all cores")
    add("--verbose", action="store_true", help="show the solver's output on standard error")
    groups: dict[str, Any] = {}
    for option in _OWN_OPTIONS.values():
        title = f"--solver {' or '.join(owners_of(option.name))}"
        groups[title] = groups.get(title) or parser.add_argument_group(title)
        groups[title].add_argument(option.flag, dest=option.name, **option.parsing)
    add_reading_options(parser)
    return parser


def _run(arguments: argparse.Namespace) -> None:
    from sparsify_plugin import Graph, load, load_tour, save_tour
    from sparsify_plugin.basics import check_destination

    from .solving.call import solve

    graph, start, initial = arguments.graph, arguments.start, arguments.initial_tour
    if arguments.output is not None:
        check_destination(arguments.output, [arguments.file, graph])
    if graph not in (*METHODS, "full") and not graph.endswith(".npz"):
        raise InputError(
            f"Unknown graph {graph!r}; give {', '.join(METHODS)}, full or a .npz file."
        )
    instance = load(arguments.file, **reading_options(arguments))
    if start is not None and start.isdecimal() and start not in (instance.labels or ()):
        start = int(start)
    with redirect_stdout(sys.stderr):
        solution = solve(
            instance,
            graph=Graph.load(graph) if graph.endswith(".npz") else graph,
            start=start,
            initial_tour=None if initial is None else load_tour(initial),
            **{name: getattr(arguments, name) for name in _PASSED_ON},
        )
    print(
        json.dumps(_record(instance.name, solution))
        if arguments.json
        else _summary(instance.name, solution)
    )
    if arguments.output is not None:
        save_tour(solution.tour, arguments.output, instance.name)


def _record(name: str, solution: "Solution") -> dict[str, Any]:
    fields = (
        "length", "status", "solver", "seconds", "sparsify_seconds", "cpu_seconds", "lower_bound",
        "tolerance", "warnings", "labels",
    )  # fmt: skip
    missing = solution.missing_edges
    return {
        "name": name,
        "n": len(solution.tour),
        **{field: getattr(solution, field) for field in fields},
        "gap": None if solution.gap == math.inf else solution.gap,
        "edges": None if solution.graph is None else len(solution.graph.edges),
        "missing_edges": None if missing is None else missing.tolist(),
        "tour": solution.tour.tolist(),
    }


def _summary(name: str, solution: "Solution") -> str:
    graph = solution.graph
    rows = {
        "instance": f"{name}, {len(solution.tour):,} cities",
        "length": f"{solution.length:.12g}",
        "status": f"{solution.status} ({_MEANINGS[solution.status]})",
        "seconds": f"{solution.seconds:.2f}, of which {solution.sparsify_seconds:.2f} to sparsify",
    }
    if graph is not None:
        rows["graph"] = f"{len(graph.edges):,} edges, {graph.edges_per_node:.2f} per node"
    if solution.tolerance:
        rows["proof"] = f"for scaled whole-number lengths; true within {solution.tolerance:.3g}"
    if solution.gap is not None and solution.status != "optimal":
        rows["bound"] = f"{solution.lower_bound:.12g}: at most {solution.gap:.3%} above optimal"
    if solution.missing_edges is not None and len(solution.missing_edges):
        rows["missing"] = f"the graph had lost {solution.missing_edges.tolist()}"
    return "\n".join(f"{key:<9} {value}" for key, value in rows.items())


def main(argv: Sequence[str] | None = None) -> int:
    """Run `tsp-solve`."""
    return run_command(_parser(), _run, argv)
