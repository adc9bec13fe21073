"""The candidates, penalties and parameters that LKH reads. No name or label ever goes into them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Workers
from ...errors import InputError
from ...problem import Graph, Instance, reduce_task, require_possible_tour
from ...search.candidates import reduced_graph
from ..tours import tour_text
from .lkh_scaling import LKH_LARGEST, for_lkh, lkh_fixed_edges
from .problem_text import EDGE_LIST, closing_text, number_lines, problem_parts, problem_text
from .scaling import Scaled

CANDIDATES = 7  # per city
ALPHA_STEP = 100
MOVE_TYPE = 4  # on these candidates, 4-opt steps reach a good tour sooner than LKH's usual 5-opt


class Setup(NamedTuple):
    """LKH's input: files by name, and parameters."""

    files: dict[str, str | bytes]
    parameters: dict[str, object]

    def updated(self, parameters: Mapping[str, object]) -> "Setup":
        """The same files with further parameters."""
        return Setup(self.files, {**self.parameters, **parameters})


def _precision(scaled: Scaled) -> int:
    """LKH's own PRECISION of 100, unless lengths times that would overflow."""
    return int(np.clip(LKH_LARGEST // max(scaled.longest, 1), 1, 100))


def candidate_text(graph: Graph) -> str:
    """An LKH candidate file with each city's best edges.

    LKH orders a list by its alpha values, and keeps edges with alpha 0 from trial to trial.
    Only a city's best edge gets 0; more made the search stall.
    """
    lists = graph.ranked_lists()
    places = lists.places()
    listed = places < CANDIDATES
    counts = np.minimum(np.diff(lists.start), CANDIDATES)
    # A line holds a city, its parent in a 1-tree (0 for none), a count, and that many pairs of a
    # neighbour and its alpha. All lines are formatted at once, which is far quicker.
    pairs = np.column_stack((lists.city[listed] + 1, ALPHA_STEP * places[listed])).ravel()
    heads = np.column_stack((np.arange(1, graph.n + 1), np.zeros(graph.n, int), counts)).ravel()
    first_pairs = np.cumsum(counts) - counts
    numbers = np.insert(pairs, np.repeat(2 * first_pairs, 3), heads)
    line_by_count = ["%d %d %d" + " %d %d" * count + "\n" for count in range(counts.max() + 1)]
    layout = "".join([line_by_count[count] for count in counts.tolist()])
    return f"{graph.n}\n{layout % tuple(numbers.tolist())}-1\nEOF\n"


def _guidance(graph: Graph | None, scaled: Scaled, tour: Array | None, stem: str) -> Setup:
    """What makes LKH start from `tour`, search on `graph`, and skip its own preprocessing."""
    files: dict[str, str | bytes] = {}
    parameters: dict[str, object] = {"PRECISION": _precision(scaled)}
    if scaled.weight_type == EDGE_LIST:  # the problem's own edges are then the candidates
        parameters["PI_FILE"] = 0  # no penalties
    elif graph is not None:
        files[f"{stem}.cand"] = candidate_text(graph)
        parameters |= {"CANDIDATE_FILE": f"{stem}.cand", "MAX_CANDIDATES": 0}
        parameters |= {"MOVE_TYPE": MOVE_TYPE, "PI_FILE": 0}
        if graph.penalties is not None:
            files[f"{stem}.pi"] = _penalty_text(graph.penalties, scaled)
            parameters["PI_FILE"] = f"{stem}.pi"
    if tour is not None:
        files[f"{stem}.start"] = tour_text(tour)
        parameters["INITIAL_TOUR_FILE"] = f"{stem}.start"
    return Setup(files, parameters)


def _penalty_text(penalties: Array, scaled: Scaled) -> str:
    n = len(penalties)
    pi = penalties * scaled.scale * _precision(scaled)
    pi = np.rint(np.clip(pi, -LKH_LARGEST / 4, LKH_LARGEST / 4)).astype(np.int64)
    return f"{n}\n{number_lines('%d %d', np.arange(1, n + 1), pi)}-1\nEOF\n"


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
    guidance = _guidance(graph, scaled, start, "graph")
    return scaled, Setup(
        files | guidance.files, {"PROBLEM_FILE": "keywords", **guidance.parameters}
    )


def parameter_text(parameters: dict[str, object]) -> str:
    """An LKH parameter file."""
    return "".join(f"{key} = {value}\n" for key, value in parameters.items())


def lkh_files(graph: Graph, instance: Instance, stem: str) -> dict[str, str | bytes]:
    """For a stand-alone LKH: the texts by file name; `stem`.par is the one to run."""
    if instance.n < 3:
        raise InputError("LKH needs at least 3 cities. Use the csv or npz format.")
    if graph.tour is None:
        require_possible_tour(instance, graph.edges, "The graph")
    reduction = reduce_task(instance)
    instance = reduction.reduced
    graph = reduced_graph(reduction, graph, Workers())
    scaled = for_lkh(instance, graph.tour)
    files, parameters = _guidance(graph, scaled, graph.tour, stem)
    parameters = {"PROBLEM_FILE": f"{stem}.problem", **parameters, "TOUR_FILE": f"{stem}.tour"}
    problem = problem_text(scaled, lkh_fixed_edges(instance, scaled, graph.tour))
    return {f"{stem}.par": parameter_text(parameters), f"{stem}.problem": problem, **files}
