"""One run of LKH's process."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from sparsify_plugin._runtime import Array, Workers
from sparsify_plugin.errors import CrashError
from sparsify_plugin.io import (
    EDGE_LIST,
    Scaled,
    closing_text,
    for_lkh,
    lkh_fixed_edges,
    lkh_inputs,
    lkh_precision,
    parameter_text,
    problem_parts,
    tour_text,
)
from sparsify_plugin.problem import Graph, Instance

from ..._process.job import Job
from ..libraries import lkh_library


class Setup(NamedTuple):
    """LKH's input: files by name, and parameters."""

    files: dict[str, str | bytes]
    parameters: dict[str, object]

    def updated(self, parameters: Mapping[str, object]) -> "Setup":
        """The same files with further parameters."""
        return Setup(self.files, {**self.parameters, **parameters})


def setup_for(
    instance: Instance,
    graph: Graph | None,
    start: Array | None,
    known: Array | None = None,
    keep_ends: bool = False,
) -> tuple[Scaled, Setup]:
    """The input for a search on `graph`, or on the complete graph with LKH's own candidates.

    elkai's LKH takes coordinates from memory only, and all other numbers from a real file only.
    """
    scaled = for_lkh(instance, known, keep_ends)
    head, body = problem_parts(scaled)
    tail = closing_text(lkh_fixed_edges(instance, scaled, known))
    files: dict[str, str | bytes] = {"keywords": head + body + tail, "problem": "EOF\n"}
    if scaled.weight_type not in ("EXPLICIT", EDGE_LIST):
        files = {"keywords": head + tail, "problem": body}
    parameters: dict[str, object] = {"PROBLEM_FILE": "keywords", "PRECISION": lkh_precision(scaled)}
    if graph is not None and scaled.weight_type != EDGE_LIST:
        own, settings = lkh_inputs(graph, scaled, start, "graph")
        return scaled, Setup(files | own, parameters | settings)
    if start is not None:
        files["start"] = tour_text(start)
        parameters["INITIAL_TOUR_FILE"] = "start"
    if scaled.weight_type == EDGE_LIST:
        parameters["PI_FILE"] = 0  # no penalties
    return scaled, Setup(files, parameters)


def run_lkh(
    job: Job, setup: Setup, workers: Workers, on_line: Callable[[str], object]
) -> Array | None:
    """LKH's final tour, or None if it was stopped."""
    job.write({**setup.files, "parameters": parameter_text(setup.parameters)})
    run = partial(job.run, "LKH", f"{__package__}.child", lkh_library(), workers, on_line)
    # Between runs LKH merges tours, which only a thread that watches its memory can see.
    watched = str(setup.parameters.get("RUNS")) != "1"
    if watched:
        job.write({"watched": ""})
    try:
        finished = run()
    except CrashError:
        if not watched:
            raise
        (job.folder / "watched").unlink()  # the plain call says what was wrong
        finished = run()
    return np.fromfile(job.folder / "result", np.intc) - 1 if finished else None
