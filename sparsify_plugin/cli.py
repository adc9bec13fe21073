"""Cut a TSP instance down to its candidate edges, and write them for a stand-alone solver."""

import argparse
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ._basics import (
    GRAPH_FORMATS,
    INPUT_HELP,
    METHODS,
    add_reading_options,
    add_task_options,
    check_outputs,
    new_parser,
    note,
    raise_for,
    reading_options,
    refuse_flags,
    run_command,
    task_options,
    write_failures,
)
from .errors import InputError

if TYPE_CHECKING:
    from .problem import Graph, Instance

_METHOD_OPTIONS = ("seed", "edges_per_node", "cycles", "samples", "jitter")
_FOR_GRAPHS_ONLY = ("edges_per_node", "cycles", "samples", "jitter", "plot", "no_connect")


def _samples(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _parser() -> argparse.ArgumentParser:
    parser = new_parser("tsp-sparsify", __doc__)
    add = parser.add_argument
    add("file", help=INPUT_HELP)
    add("-o", "--output", metavar="OUT", help="NAME.par, .edg, .csv or .npz (default: print CSV)")
    add("--format", choices=GRAPH_FORMATS, help="default: by the suffix of OUT")
    add("--method", choices=METHODS, help="default: auto; with --neighbours, evolved")
    add(
        "--neighbours",
        type=int,
        metavar="K",
        help="write each city's K best candidates to OUT.npz, for one instance or a batch",
    )
    add("--edges-per-node", type=float, metavar="C", help="keep at most C*n edges")
    add("--seed", type=int, default=0)
    add("--threads", type=int, help="default: all cores")
    add("--no-connect", action="store_true", help="do not add a tour's edges")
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
    if arguments.neighbours is None:
        _write_graph(arguments)
    else:
        _write_neighbours(arguments)


def _with_task(instance: "Instance", arguments: argparse.Namespace) -> "Instance":
    from .problem import constrained, typed_constraints

    return constrained(instance, typed_constraints(instance, task_options(arguments)))


def _write_graph(arguments: argparse.Namespace) -> None:
    from . import export_graph, load, load_tour, plot_graph, sparsify
    from .graphs.methods import MethodOptions
    from .io import STREAMED
    from .problem import checked_tour

    output, plot = arguments.output, arguments.plot
    _check_graph_outputs(arguments)
    options = {name: getattr(arguments, name) for name in _METHOD_OPTIONS}
    options["connect"] = not arguments.no_connect
    options["method"] = arguments.method or "auto"
    MethodOptions(**options)  # refuses bad values before a large file is read
    instance = load(arguments.file, **reading_options(arguments))
    note(f"{arguments.file}: {instance.reading}")
    instance = _with_task(instance, arguments)
    tour = None if arguments.tour is None else checked_tour(load_tour(arguments.tour), instance.n)

    began = time.perf_counter()
    graph = sparsify(instance, threads=arguments.threads, **options)
    lines = _summary(graph, time.perf_counter() - began)
    if tour is not None:
        lines.append(f"lost edges of the given tour: {len(graph.lost_edges(tour))}")
    tell = note if output is None else print  # without -o, standard output is for the graph
    if output is None:
        print(STREAMED[arguments.format or "csv"](graph, instance), end="")
    tell("\n".join(lines))

    def write_graph() -> None:
        for path in export_graph(graph, instance, output, arguments.format):
            tell(f"wrote {path}")

    def write_picture() -> None:
        plot_graph(graph, instance, plot, tour=tour)
        tell(f"wrote {plot}")

    raise_for(write_failures(output, write_graph) + write_failures(plot, write_picture))


def _check_graph_outputs(arguments: argparse.Namespace) -> None:
    from .io import STREAMED, picture_format, planned_files

    paths = []
    if arguments.output is not None:
        paths = planned_files(arguments.output, arguments.format)[1]
    elif arguments.format not in (None, *STREAMED):
        raise InputError(f"The {arguments.format} format needs files. Name them with -o.")
    if arguments.plot is not None:
        picture_format(arguments.plot)
    check_outputs({"-o": paths, "--plot": [arguments.plot]}, [arguments.file, arguments.tour])


def _write_neighbours(arguments: argparse.Namespace) -> None:
    from .graphs.neighbours import DEFAULT_METHOD, ranked_neighbours

    _check_neighbour_options(arguments)
    source = _instance_or_batch(arguments)
    began = time.perf_counter()
    found = ranked_neighbours(
        source,
        arguments.neighbours,
        arguments.method or DEFAULT_METHOD,
        arguments.seed,
        threads=arguments.threads,
    )
    shape = " x ".join(f"{size:,}" for size in found.neighbours.shape)
    print(f"{shape} neighbours by {found.method} in {time.perf_counter() - began:.2f} s")
    if found.known_tour is not None:
        missing = found.missing(found.known_tour)
        print(f"neighbours in the given tours that the lists lack: {missing:,}")
    raise_for(write_failures(arguments.output, lambda: found.save(arguments.output)))
    print(f"wrote {arguments.output}")


def _check_neighbour_options(arguments: argparse.Namespace) -> None:
    refuse_flags(arguments, _FOR_GRAPHS_ONLY, "--neighbours writes lists, and no graph.")
    named_npz = (arguments.output or "").lower().endswith(".npz")
    chosen = arguments.format or ("npz" if named_npz else None)
    if arguments.output is None or chosen != "npz":
        raise InputError("--neighbours writes NumPy arrays. Name their file with -o NAME.npz.")
    check_outputs({"-o": [arguments.output]}, [arguments.file, arguments.tour])


def _instance_or_batch(arguments: argparse.Namespace) -> "Instance | Sequence[Instance]":
    """With the task's constraints, and with the tour of `--tour` as the known one."""
    from . import load_many, load_tour
    from .io import Batch
    from .problem import checked_tour

    instances = load_many(arguments.file, **reading_options(arguments))
    if isinstance(instances, Batch):
        if arguments.tour is not None:
            raise InputError("--tour belongs to one instance, and this is a batch. Drop it.")
        note(f"{arguments.file}: {len(instances):,} instances; the first: {instances[0].reading}")
        return Batch(len(instances), lambda index: _with_task(instances[index], arguments))
    note(f"{arguments.file}: {instances[0].reading}")
    instance = _with_task(instances[0], arguments)
    if arguments.tour is None:
        return instance
    return replace(instance, known_tour=checked_tour(load_tour(arguments.tour), instance.n))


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
