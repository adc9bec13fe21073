"""Cut a TSP instance down to its candidate edges, and write them for a stand-alone solver."""

import argparse
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ._basics import (
    GRAPH_FORMATS,
    INPUT_HELP,
    METHODS,
    add_reading_options,
    add_task_options,
    new_parser,
    note,
    reading_options,
    run_command,
    task_options,
)
from .errors import InputError

if TYPE_CHECKING:
    from .problem import Graph

_PASSED_ON = (
    "method", "seed", "edges_per_node", "cycles", "samples", "jitter", "connect", "threads",
)  # fmt: skip


def _samples(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _parser() -> argparse.ArgumentParser:
    parser = new_parser("tsp-sparsify", __doc__)
    add = parser.add_argument
    add("file", help=INPUT_HELP)
    add("-o", "--output", metavar="OUT", help="NAME.par, .edg, .csv or .npz (default: print CSV)")
    add("--format", choices=GRAPH_FORMATS, help="default: by the suffix of OUT")
    add("--method", choices=METHODS, default="auto", help="default: auto")
    add("--edges-per-node", type=float, metavar="C", help="keep at most C*n edges")
    add("--seed", type=int, default=0)
    add("--threads", type=int, help="default: all cores")
    add("--no-connect", dest="connect", action="store_false", help="do not add a tour's edges")
    add("--plot", metavar="PICTURE", help="draw the graph into a .png, .svg or .pdf file")
    add("--tour", metavar="FILE", help="count, and mark, the edges of this tour that are lost")
    add = parser.add_argument_group("--method frequency").add_argument
    add("--cycles", type=int, help="default: the paper's stop rule")
    add("--samples", type=_samples, metavar="N|all", help="quadrilaterals per edge")
    add("--jitter", type=float, help="size of the tie noise; 0 turns it off")
    add_task_options(parser)
    add_reading_options(parser)
    return parser


def _run(arguments: argparse.Namespace) -> None:
    from . import export_graph, load, load_tour, plot_graph, sparsify
    from ._basics import check_destination
    from .io import STREAMED, picture_format, planned_files
    from .methods import MethodOptions
    from .problem import checked_tour, constrained, typed_constraints

    output, streamed = arguments.output, arguments.format or "csv"
    if output is None and streamed not in STREAMED:
        raise InputError(f"The {streamed} format needs files. Name them with -o.")
    paths = [] if output is None else planned_files(output, arguments.format)[1]
    if arguments.plot is not None:
        picture_format(arguments.plot)
    for path in filter(None, [*paths, arguments.plot]):
        check_destination(path, filter(None, [arguments.file, arguments.tour]))
    MethodOptions(**{name: getattr(arguments, name) for name in _PASSED_ON if name != "threads"})
    instance = load(arguments.file, **reading_options(arguments))
    note(f"{arguments.file}: {instance.reading}")
    instance = constrained(instance, typed_constraints(instance, task_options(arguments)))
    tour = None if arguments.tour is None else checked_tour(load_tour(arguments.tour), instance.n)

    began = time.perf_counter()
    graph = sparsify(instance, **{name: getattr(arguments, name) for name in _PASSED_ON})
    lines = _summary(graph, time.perf_counter() - began)
    if tour is not None:
        lines.append(f"lost edges of the given tour: {len(graph.lost_edges(tour))}")
    if output is None:
        print(STREAMED[streamed](graph, instance), end="")
    else:
        lines += [
            f"wrote {path}" for path in export_graph(graph, instance, output, arguments.format)
        ]
    if arguments.plot is not None:
        plot_graph(graph, instance, arguments.plot, tour=tour)
        lines.append(f"wrote {arguments.plot}")
    (note if output is None else print)("\n".join(lines))


def _summary(graph: "Graph", seconds: float) -> list[str]:
    lines = [
        f"{graph.name}: {graph.n:,} cities, {len(graph.edges):,} edges "
        f"({graph.edges_per_node:.2f} per node) by {graph.method} in {seconds:.2f} s"
    ]
    if "lower_bound" in graph.details:
        lines.append(
            f"proved to hold an optimal tour; none is below {graph.details['lower_bound']:.12g}"
        )
    if "scoring" in graph.details:
        lines.append(f"scores: {graph.details['scoring']} (samples={graph.details['samples']})")
        lines += [
            f"cycle {cycle.cycle}: {cycle.scored:,} edges, {cycle.below_three:,} below 3, cut at "
            f"{cycle.cutoff:.3f} to {cycle.edges:,} in {cycle.seconds:.2f} s"
            for cycle in graph.cycles
        ]
    return lines


def main(argv: Sequence[str] | None = None) -> int:
    """Run `tsp-sparsify`."""
    return run_command(_parser(), _run, argv)
