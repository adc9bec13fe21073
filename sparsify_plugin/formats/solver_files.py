"""The texts that LKH and Concorde read. No name or label ever goes into them."""

import numpy as np

from ..arrays import Array
from ..graph import Graph
from ..scaling import LKH_LARGEST, Scaled
from .tours import tour_text

CANDIDATES = 7  # per city
ALPHA_STEP = 100
MOVE_TYPE = 4  # on these candidates, 4-opt steps reach a good tour sooner than LKH's usual 5-opt


def problem_text(scaled: Scaled, kind: str = "TSP") -> str:
    """A TSPLIB problem."""
    rows = scaled.numbers
    if scaled.weight_type == "EXPLICIT":
        section = "EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
        line = " ".join(["%d"] * len(rows)) + "\n"
        body = "".join([line % tuple(row.tolist()) for row in rows])
    else:
        section = "NODE_COORD_SECTION\n"
        body = _lines("%d" + " %.17g" * rows.shape[1], np.arange(1, len(rows) + 1), *rows.T)
    return (
        f"NAME : problem\nTYPE : {kind}\nDIMENSION : {len(rows)}\n"
        f"EDGE_WEIGHT_TYPE : {scaled.weight_type}\n{section}{body}EOF\n"
    )


def _lines(line: str, *columns: Array) -> str:
    return (line + "\n") * len(columns[0]) % tuple(np.column_stack(columns).ravel().tolist())


def edge_text(n: int, edges: Array, lengths: Array) -> str:
    """Concorde's edge format: the counts, then `u v length` with cities counted from 0."""
    return f"{n} {len(edges)}\n" + _lines("%d %d %d", *edges.T, lengths)


def lkh_precision(scaled: Scaled) -> int:
    """LKH's own PRECISION of 100, unless lengths times that would overflow."""
    return int(np.clip(LKH_LARGEST // max(scaled.longest, 1), 1, 100))


def candidate_text(graph: Graph) -> str:
    """An LKH candidate file with each city's best edges.

    LKH orders a list by its alpha values, and keeps edges with alpha 0 from trial to trial.
    Only a city's best edge gets 0; more made the search stall.
    """
    lists = graph.ranked_lists()
    places, counts = lists.places(), np.minimum(np.diff(lists.start), CANDIDATES)
    listed = places < CANDIDATES
    pairs = np.column_stack((lists.city[listed] + 1, ALPHA_STEP * places[listed])).ravel()
    heads = np.column_stack((np.arange(1, graph.n + 1), np.zeros(graph.n, int), counts)).ravel()
    numbers = np.insert(pairs, np.repeat(2 * (np.cumsum(counts) - counts), 3), heads)
    lines = ["%d %d %d" + " %d %d" * count + "\n" for count in range(counts.max() + 1)]
    layout = "".join([lines[count] for count in counts.tolist()])
    return f"{graph.n}\n{layout % tuple(numbers.tolist())}-1\nEOF\n"


def lkh_inputs(
    graph: Graph, scaled: Scaled, tour: Array | None, stem: str
) -> tuple[dict[str, str], dict[str, object]]:
    """The files (by name) and the parameters that make LKH use `graph` and skip preprocessing."""
    files = {f"{stem}.cand": candidate_text(graph)}
    parameters: dict[str, object] = {"CANDIDATE_FILE": f"{stem}.cand", "MAX_CANDIDATES": 0}
    parameters |= {"PRECISION": lkh_precision(scaled), "PI_FILE": 0, "MOVE_TYPE": MOVE_TYPE}
    if graph.penalties is not None:
        pi = graph.penalties * scaled.scale * lkh_precision(scaled)
        pi = np.rint(np.clip(pi, -LKH_LARGEST / 4, LKH_LARGEST / 4)).astype(np.int64)
        lines = _lines("%d %d", np.arange(1, graph.n + 1), pi)
        files[f"{stem}.pi"], parameters["PI_FILE"] = f"{graph.n}\n{lines}-1\nEOF\n", f"{stem}.pi"
    if tour is not None:
        files[f"{stem}.start"], parameters["INITIAL_TOUR_FILE"] = tour_text(tour), f"{stem}.start"
    return files, parameters


def parameter_text(parameters: dict[str, object]) -> str:
    """An LKH parameter file."""
    return "".join(f"{key} = {value}\n" for key, value in parameters.items())
