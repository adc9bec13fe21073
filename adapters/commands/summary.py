"""A result as the command prints it."""

import math
from collections.abc import Mapping
from typing import Any

from sparsify_plugin._runtime import Array
from sparsify_plugin.solving.solution import Solution

_MEANINGS = {
    "optimal": "proved on the complete graph",
    "optimal_on_graph": "proved among the kept edges only; --certify proves it for all",
    "heuristic": "not proved optimal",
    "time_limit": "the best tour when time ran out",
    "stopped": "the best tour when the call was stopped",
}
_PLAIN_FIELDS = (
    "length", "status", "solver", "seconds", "sparsify_seconds", "cpu_seconds", "lower_bound",
    "tolerance", "warnings", "labels", "found_by", "proved_by",
)  # fmt: skip


def json_line(record: Mapping[str, Any]) -> str:
    """A record as one line of JSON. Labels that JSON lacks, such as dates, become text."""
    import json

    return json.dumps(record, default=str)


def aligned(rows: Mapping[str, object]) -> str:
    """One line for each name and value."""
    return "\n".join(f"{name:<9} {value}" for name, value in rows.items())


def spaced(numbers: Array | list[int]) -> str:
    """Cities on one line, which `--initial-tour` can read."""
    return " ".join(map(str, numbers))


def explained(status: str) -> str:
    """A status with its meaning."""
    return f"{status} ({_MEANINGS[status]})"


def solution_record(name: str, solution: Solution) -> dict[str, Any]:
    """For JSON."""
    missing = solution.missing_edges
    return {
        "name": name,
        "n": len(solution.tour),
        **{field: getattr(solution, field) for field in _PLAIN_FIELDS},
        "gap": None if solution.gap == math.inf else solution.gap,
        "edges": None if solution.graph is None else len(solution.graph.edges),
        "missing_edges": None if missing is None else missing.tolist(),
        "tour": solution.tour.tolist(),
        "walk": None if solution.walk is None else solution.walk.tolist(),
    }


def solution_rows(name: str, solution: Solution) -> dict[str, object]:
    """For people."""
    graph = solution.graph
    rows: dict[str, object] = {
        "instance": f"{name}, {len(solution.tour):,} cities",
        "length": f"{solution.length:.12g}",
        "status": explained(solution.status),
        "found by": solution.found_by,
        "seconds": f"{solution.seconds:.2f}, of which {solution.sparsify_seconds:.2f} to sparsify",
    }
    if solution.proved_by:
        rows["proved by"] = solution.proved_by
    if graph is not None:
        rows["graph"] = f"{len(graph.edges):,} edges, {graph.edges_per_node:.2f} per node"
    if solution.tolerance:
        rows["proof"] = f"for scaled whole-number lengths; true within {solution.tolerance:.3g}"
    if solution.gap is not None and solution.status != "optimal":
        rows["bound"] = f"{solution.lower_bound:.12g}: at most {solution.gap:.3%} above optimal"
    if solution.missing_edges is not None and len(solution.missing_edges):
        rows["missing"] = f"the graph had lost {solution.missing_edges.tolist()}"
    return rows
