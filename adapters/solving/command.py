"""What `tsp-solve` does with a single instance."""

import argparse
import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from sparsify_plugin._basics import note, task_options, write_files
from sparsify_plugin.io import export_graph, load_tour, planned_files, tour_writer
from sparsify_plugin.problem import (
    Graph,
    Instance,
    constrained,
    places_among,
    stops_of,
    typed_constraints,
)
from sparsify_plugin.verifier import verify

from .call import solve
from .safety import safe_graph
from .solution import Solution
from .status import OPTIMAL
from .summary import solution_record, solution_summary


def solve_one(instance: Instance, arguments: argparse.Namespace, options: dict[str, Any]) -> None:
    """Print the solution and write its files. Ctrl-C does so with the best tour so far."""
    graph, initial, output = arguments.graph, arguments.initial_tour, arguments.output
    constraints = typed_constraints(instance, task_options(arguments))
    task = constrained(instance, constraints)
    stops = stops_of(instance, constraints)
    write = None if output is None else tour_writer(output, instance, stops)

    def deliver(solution: Solution) -> None:
        if write is not None:
            write_files({Path(output): write(task, places_among(stops, solution.tour))})
        record = solution_record(instance.name, solution) if arguments.json else None
        print(json.dumps(record) if record else solution_summary(instance.name, solution))

    if (safe_path := arguments.safe_graph) is not None:
        planned_files(safe_path, None)
        safe = safe_graph(
            task, arguments.seed, threads=arguments.threads, time_limit=arguments.time_limit
        )
        written = ", ".join(map(str, export_graph(safe, task, safe_path)))
        note(f"Wrote {written}: {len(safe.edges):,} edges, {safe.edges_per_node:.2f} per node")
    try:
        with redirect_stdout(sys.stderr):
            solution = solve(
                instance,
                graph=Graph.load(graph) if graph.endswith(".npz") else graph,
                initial_tour=None if initial is None else load_tour(initial),
                scheduler=arguments.scheduler,
                certificate=arguments.certificate,
                **constraints._asdict(),
                **options,
            )
    except KeyboardInterrupt as interrupt:
        if hasattr(interrupt, "solution"):
            deliver(interrupt.solution)
            note(
                "This is the best tour so far."
                + f" --initial-tour {output} carries on from it."
                * bool(output and not output.endswith((".geojson", ".gpx")))
            )
        raise
    deliver(solution)


def verify_one(instance: Instance, arguments: argparse.Namespace) -> None:
    """Print the length that a certificate proves."""
    constraints = typed_constraints(instance, task_options(arguments))
    length = verify(instance, arguments.verify, **constraints._asdict())
    record = {"name": instance.name, "length": length, "status": OPTIMAL}
    print(
        json.dumps(record)
        if arguments.json
        else f"The proof holds: the optimum of {instance.name} is {length}."
    )
