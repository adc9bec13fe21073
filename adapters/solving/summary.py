"""A `Solution` as the command prints it."""

import math
from typing import Any

from .solution import Solution

_MEANINGS = {
    "optimal": "proved on the complete graph",
    "optimal_on_graph": "proved among the kept edges only; --certify proves it for all",
    "heuristic": "no proof",
    "time_limit": "the best tour when time ran out",
}


def solution_record(name: str, solution: Solution) -> dict[str, Any]:
    """For JSON."""
    fields = (
        "length", "status", "solver", "seconds", "sparsify_seconds", "cpu_seconds", "lower_bound",
        "tolerance", "warnings", "labels", "found_by", "proved_by",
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
        "walk": None if solution.walk is None else solution.walk.tolist(),
    }


def solution_summary(name: str, solution: Solution) -> str:
    """For people."""
    graph = solution.graph
    rows = {
        "instance": f"{name}, {len(solution.tour):,} cities",
        "length": f"{solution.length:.12g}",
        "status": f"{solution.status} ({_MEANINGS[solution.status]})",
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
    return "\n".join(f"{key:<9} {value}" for key, value in rows.items())
