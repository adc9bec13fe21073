"""The candidates, penalties and parameters that LKH reads. No name or label ever goes into them."""

import numpy as np

from ..._runtime import Array, Workers
from ...errors import InputError
from ...problem import Graph, Instance, reduce_task, require_possible_tour
from ...search.candidates import reduced_graph
from ..tours import tour_text
from .lkh_scaling import LKH_LARGEST, for_lkh, lkh_fixed_edges
from .problem_text import EDGE_LIST, number_lines, problem_text
from .scaling import Scaled

CANDIDATES = 7  # per city
ALPHA_STEP = 100
MOVE_TYPE = 4  # on these candidates, 4-opt steps reach a good tour sooner than LKH's usual 5-opt


def lkh_precision(scaled: Scaled) -> int:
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


def lkh_inputs(
    graph: Graph, scaled: Scaled, tour: Array | None, stem: str
) -> tuple[dict[str, str], dict[str, object]]:
    """The files (by name) and the parameters that make LKH use `graph` and skip preprocessing."""
    files = {f"{stem}.cand": candidate_text(graph)}
    parameters: dict[str, object] = {
        "CANDIDATE_FILE": f"{stem}.cand",
        "MAX_CANDIDATES": 0,
        "PRECISION": lkh_precision(scaled),
        "PI_FILE": 0,
        "MOVE_TYPE": MOVE_TYPE,
    }
    if graph.penalties is not None:
        pi = graph.penalties * scaled.scale * lkh_precision(scaled)
        pi = np.rint(np.clip(pi, -LKH_LARGEST / 4, LKH_LARGEST / 4)).astype(np.int64)
        lines = number_lines("%d %d", np.arange(1, graph.n + 1), pi)
        files[f"{stem}.pi"] = f"{graph.n}\n{lines}-1\nEOF\n"
        parameters["PI_FILE"] = f"{stem}.pi"
    if tour is not None:
        files[f"{stem}.start"] = tour_text(tour)
        parameters["INITIAL_TOUR_FILE"] = f"{stem}.start"
    return files, parameters


def parameter_text(parameters: dict[str, object]) -> str:
    """An LKH parameter file."""
    return "".join(f"{key} = {value}\n" for key, value in parameters.items())


def lkh_files(graph: Graph, instance: Instance, stem: str) -> dict[str, str | bytes]:
    """The texts by file name; `stem`.par is the one to run."""
    if instance.n < 3:
        raise InputError("LKH needs at least 3 cities. Use the csv or npz format.")
    if graph.tour is None:
        require_possible_tour(instance, graph.edges, "The graph")
    reduction = reduce_task(instance)
    instance = reduction.reduced
    graph = reduced_graph(reduction, graph, Workers())
    scaled = for_lkh(instance, graph.tour)
    files, parameters = lkh_inputs(graph, scaled, graph.tour, stem)
    if scaled.weight_type == EDGE_LIST:  # the problem's own edges are then the candidates
        for key in ("CANDIDATE_FILE", "MAX_CANDIDATES", "MOVE_TYPE"):
            del parameters[key]
        parameters["PI_FILE"] = 0
    parameters = {"PROBLEM_FILE": f"{stem}.problem", **parameters, "TOUR_FILE": f"{stem}.tour"}
    problem = problem_text(scaled, lkh_fixed_edges(instance, scaled, graph.tour))
    return {f"{stem}.par": parameter_text(parameters), f"{stem}.problem": problem, **files}
