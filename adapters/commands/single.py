"""What `tsp-solve` does with a single instance."""

import argparse
import sys
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

from sparsify_plugin._basics import (
    check_outputs,
    note,
    raise_for,
    refuse_flags,
    task_options,
    write_failures,
)
from sparsify_plugin._runtime import Array
from sparsify_plugin.io import Route, load_tour, tour_writer
from sparsify_plugin.problem import (
    Graph,
    Instance,
    constrained,
    places_among,
    stops_of,
    tour_edges,
    typed_constraints,
)
from sparsify_plugin.solving.solution import Solution

from .delivery import Result, deliver
from .formats import check_suffix
from .summary import solution_record, solution_rows, spaced

_TOUR_SUFFIXES = (".tour", ".csv", ".json", ".geojson", ".gpx", ".svg")
_NOT_READ_AS_TOURS = (".json", ".geojson", ".gpx", ".svg")
_FAILED_WRITE = "written. Cannot write"  # in a warning of `solve` about a file of its own


def solve_one(instance: Instance, arguments: argparse.Namespace, options: dict[str, Any]) -> None:
    """Print the solution and write its files. Ctrl-C does so with the best tour so far."""
    from ..call import solve

    constraints = typed_constraints(instance, task_options(arguments))
    stops = stops_of(instance, constraints)
    _check_outputs(arguments)
    text_of = tour_writer(arguments.output or "", instance, stops)
    graph = Graph.load(arguments.graph) if arguments.graph.endswith(".npz") else arguments.graph
    initial_tour = None
    if arguments.initial_tour is not None:
        initial_tour = {"numbers": _initial_tour(arguments.initial_tour, stops)}

    def result_of(solution: Solution) -> Result:
        assert solution.legs is not None
        return Result(
            solution_record(instance.name, solution),
            solution_rows(instance.name, solution),
            {"tour": spaced(solution.tour)},
            partial(text_of, Route(instance, solution.tour, solution.legs, solution.length)),
        )

    failures = []
    if arguments.safe_graph is not None:
        failures = _write_safe_graph(constrained(instance, constraints), arguments)
    try:
        with redirect_stdout(sys.stderr):
            solution = solve(
                instance,
                graph=graph,
                initial_tour=initial_tour,
                scheduler=arguments.scheduler,
                certificate=arguments.certificate,
                **constraints._asdict(),
                **options,
            )
    except KeyboardInterrupt as interrupt:
        if hasattr(interrupt, "solution"):
            unwritten = deliver(result_of(interrupt.solution), arguments)
            _note_interruption(None if unwritten else arguments.output, failures + unwritten)
        raise
    failures += deliver(result_of(solution), arguments)
    if arguments.output is None and not arguments.json and sys.stderr.isatty():
        note("For the tour itself, add -o FILE or --json.")
    failures += [message for message in solution.warnings if _FAILED_WRITE in message]
    raise_for(failures)


def read_back_one(instance: Instance, arguments: argparse.Namespace) -> None:
    """Print and write the tour of a stand-alone solver, in the user's cities and lengths."""
    from sparsify_plugin.io import load_solver_tour

    refuse_flags(
        arguments,
        ("initial_tour", "safe_graph", "certificate", "verify", "certify", "bound", "gap"),
        "--read-back solves and proves nothing.",
    )
    constraints = typed_constraints(instance, task_options(arguments))
    task = constrained(instance, constraints)
    stops = stops_of(instance, constraints)
    _check_outputs(arguments)
    text_of = tour_writer(arguments.output or "", instance, stops)
    tour = load_solver_tour(arguments.read_back, instance, **constraints._asdict())
    among_stops = places_among(stops, tour)
    length = task.tour_length(among_stops)
    route = Route(instance, tour, task.lengths(tour_edges(among_stops, task.closed)), length)
    labels = None if instance.labels is None else [instance.labels[city] for city in tour]
    record = {
        "name": instance.name,
        "n": len(tour),
        "length": length,
        "labels": labels,
        "tour": tour.tolist(),
    }
    rows = {"instance": f"{instance.name}, {len(tour):,} cities", "length": f"{length:.12g}"}
    answer = {"tour": spaced(tour)}
    if arguments.output is None:
        rows |= answer
    raise_for(deliver(Result(record, rows, answer, partial(text_of, route)), arguments))


def _check_outputs(arguments: argparse.Namespace) -> None:
    """Before any work. Only `-o` may replace the initial tour, so that a search can carry on."""
    check_suffix(arguments.output, _TOUR_SUFFIXES, "a TSPLIB tour")
    lkh_parameters = {key.upper(): value for key, value in (arguments.lkh_parameters or {}).items()}
    others: dict[str, list[Any]] = {"--certificate": [arguments.certificate]}
    if arguments.safe_graph is not None:
        from sparsify_plugin.io import planned_files

        others["--safe-graph"] = planned_files(arguments.safe_graph, None)[1]
    tours = {"-o": [arguments.output], "--lkh TOUR_FILE": [lkh_parameters.get("TOUR_FILE")]}
    saved_graph = arguments.graph if arguments.graph.endswith(".npz") else None
    check_outputs(tours | others, [arguments.file, saved_graph, arguments.read_back])
    check_outputs(others, [arguments.initial_tour])


def _initial_tour(path: str, stops: Array | None) -> Array:
    """With `--visit`, the tour file that `-o` wrote counts the stops in their order."""
    cities = load_tour(path, partial=True)
    if stops is not None and set(cities) == set(range(len(stops))) != set(stops):
        return stops[cities]
    return cities


def _write_safe_graph(task: Instance, arguments: argparse.Namespace) -> list[str]:
    """Return a sentence for the file if it failed."""
    from sparsify_plugin.io import export_graph

    from ..call import safe_graph

    graph = safe_graph(
        task, arguments.seed, threads=arguments.threads, time_limit=arguments.time_limit
    )

    def write() -> None:
        written = ", ".join(map(str, export_graph(graph, task, arguments.safe_graph)))
        note(f"Wrote {written}: {len(graph.edges):,} edges, {graph.edges_per_node:.2f} per node")

    return write_failures(arguments.safe_graph, write)


def _note_interruption(written: str | None, failures: list[str]) -> None:
    for failure in failures:
        note(f"error: {failure}")
    message = "This is the best tour so far."
    if written is not None and Path(written).suffix.lower() not in _NOT_READ_AS_TOURS:
        message += f" --initial-tour {written} carries on from it."
    note(message)
