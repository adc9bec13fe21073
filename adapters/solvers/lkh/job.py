"""One run of LKH's process."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from sparsify_plugin.formats import tour_text
from sparsify_plugin.graphs import Graph
from sparsify_plugin.runtime import Array, Workers

from ...processes.job import Job
from ..problem_text import problem_text
from ..scaling import Scaled
from . import lkh_library
from .files import lkh_inputs, lkh_precision, parameter_text


class Setup(NamedTuple):
    """LKH's input: files by name, and parameters."""

    files: dict[str, str]
    parameters: dict[str, object]

    def updated(self, parameters: Mapping[str, object]) -> "Setup":
        """The same files with further parameters."""
        return Setup(self.files, {**self.parameters, **parameters})

    def on_graph(self, graph: Graph, scaled: Scaled, start: Array | None) -> "Setup":
        """The same problem, searched on `graph` from `start`."""
        files, parameters = lkh_inputs(graph, scaled, start, "graph")
        return Setup(self.files | files, self.parameters | parameters)


def lkh_setup(scaled: Scaled, graph: Graph | None, start: Array | None, kind: str = "TSP") -> Setup:
    """The input for a search on `graph`, or on the complete graph with LKH's own candidates."""
    parameters: dict[str, object] = {"PROBLEM_FILE": ":stdin:", "PRECISION": lkh_precision(scaled)}
    files = {"problem": problem_text(scaled, kind)}
    if scaled.weight_type == "EXPLICIT":  # from a real file, a matrix keeps all its digits
        files = {"matrix": files["problem"], "problem": "EOF\n"}
        parameters["PROBLEM_FILE"] = "matrix"
    if graph is not None:
        return Setup(files, parameters).on_graph(graph, scaled, start)
    if start is not None:
        files["start"], parameters["INITIAL_TOUR_FILE"] = tour_text(start), "start"
    return Setup(files, parameters)


def run_lkh(
    job: Job, setup: Setup, workers: Workers, on_line: Callable[[str], object]
) -> Array | None:
    """LKH's final tour, or None if it was stopped."""
    job.write({**setup.files, "parameters": parameter_text(setup.parameters)})
    if not job.run("LKH", f"{__package__}.child", lkh_library(), workers, on_line):
        return None
    return np.fromfile(job.folder / "result", np.intc) - 1
