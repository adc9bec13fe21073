"""TSPLIB instances, from text or from a tsplib95 problem.

tsplib95 parses the specification. The sections of numbers are read here, because it is slow on
them and passes over repeated ids and short matrices.
"""

import math
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..instances import Instance
from ..runtime import Array
from .reading import Reading
from .sections import Section, split_sections

MOST_CITIES = 100_000_000
_WITHOUT_EFFECT = ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION", "TOUR_SECTION", "DEPOT_SECTION")
# format: (whether its order is that of the upper triangle's rows, whether it has the diagonal)
_TRIANGLES = {
    "UPPER_ROW": (True, False), "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True), "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False), "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True), "UPPER_DIAG_COL": (False, True),
}  # fmt: skip


def parse_tsplib(text: str, name: str, reading: Reading) -> Instance:
    """The instance in a TSPLIB text; `name` serves if it has no NAME."""
    from .specification import parse_specification

    keywords, sections = split_sections(text)
    problem = parse_specification(keywords, name)
    fixed = sections.get("FIXED_EDGES_SECTION")
    _require_plain_tsp(problem, fixed is not None and bool((fixed.numbers() >= 0).any()))
    wanted = "EDGE_WEIGHT_SECTION" if _is_explicit(problem) else "NODE_COORD_SECTION"
    if wanted not in sections:
        raise InputError(f"There is no {wanted}. Add it, or correct EDGE_WEIGHT_TYPE.")
    for name in sorted(sections.keys() - {wanted, "FIXED_EDGES_SECTION", *_WITHOUT_EFFECT}):
        raise InputError(f"{name} changes the problem, and is not supported here. Remove it.")
    if _is_explicit(problem):
        return _from_weights(problem, sections[wanted].numbers(), reading)
    table = _node_table(sections[wanted])
    return _from_nodes(problem, table[:, 0], table[:, 1:], reading)


def from_problem(problem: Any, reading: Reading) -> Instance:
    """The instance of a `tsplib95` problem."""
    _require_plain_tsp(problem, bool(problem.fixed_edges))
    if _is_explicit(problem):
        weights = np.array([w for row in problem.edge_weights for w in row], float)
        return _from_weights(problem, weights, reading)
    nodes = problem.node_coords
    if problem.edge_weight_type == "SPECIAL" and problem.special:
        matrix = [[problem.get_weight(a, b) for b in nodes] for a in nodes]
        return reading.matrix(matrix, problem.name or "instance", None)
    return _from_nodes(problem, np.array(list(nodes), float), list(nodes.values()), reading)


def _is_explicit(problem: Any) -> bool:
    kind = problem.edge_weight_type
    return kind == "EXPLICIT" or (not kind and problem.edge_weight_format not in (None, "FUNCTION"))


def _require_plain_tsp(problem: Any, fixed_edges: bool) -> None:
    kind = (problem.type or "TSP").split()[0].upper()
    if kind not in ("TSP", "STSP"):
        remedy = {
            "ATSP": "For a symmetric version, set TYPE to TSP and pass symmetrize (--symmetrize).",
            "TOUR": "Give the instance's file; tours are read by load_tour.",
        }.get(kind, "Use a solver for that kind of problem.")
        raise InputError(f"TYPE is {kind}, but only the symmetric TSP is supported. {remedy}")
    if fixed_edges:
        raise InputError(
            "Fixed edges are not supported. Remove FIXED_EDGES_SECTION to solve the plain TSP."
        )
    if problem.dimension > MOST_CITIES:
        raise InputError(
            f"DIMENSION is {problem.dimension}, above the limit of {MOST_CITIES:,} cities. "
            "Correct it."
        )


def _node_table(section: Section) -> Array:
    values, rows = section.numbers(), section.rows()
    if not rows:
        raise InputError(f"Line {section.line}: NODE_COORD_SECTION is empty. List the cities.")
    width = Counter(len(words) for _, words in rows).most_common(1)[0][0]
    seen: dict[float, int] = {}
    for line, words in rows:
        if len(words) != width or width not in (3, 4):
            expected = {3: "2", 4: "3"}.get(width, "2 or 3")
            raise InputError(
                f"Line {line} has {len(words)} values; give an id and {expected} coordinates."
            )
        if seen.setdefault(float(words[0]), line) != line:
            raise InputError(
                f"Line {line} repeats the id {words[0]} of line {seen[float(words[0])]}. Give "
                "each city its own id."
            )
    table = values.reshape(-1, width)
    usable = np.isfinite(table).all(axis=1) & (table[:, 0] == np.floor(table[:, 0]))
    if not usable.all():
        line = rows[usable.argmin()][0]
        raise InputError(f"Line {line} needs a whole-number id and finite coordinates. Correct it.")
    return table


def _from_nodes(problem: Any, ids: Array, points: Any, reading: Reading) -> Instance:
    """Ids that count from 0 or 1 number the cities, as they do in tour files. Others are labels."""
    if problem.dimension not in (0, len(ids)) or not len(ids):
        raise InputError(
            f"DIMENSION is {problem.dimension}, but NODE_COORD_SECTION lists {len(ids)} cities. "
            "Correct DIMENSION, or add the missing lines."
        )
    if not (reading.metric or problem.edge_weight_type):
        raise InputError("There is no EDGE_WEIGHT_TYPE. Add it, or set metric (--metric).")
    labels = None
    if ids.min() not in (0, 1) or np.ptp(ids) != len(ids) - 1:
        labels = [int(label) for label in ids]
    elif (np.diff(ids) < 0).any() and not reading.file_order:
        points = [points[row] for row in np.argsort(ids)]
    return reading.points(points, problem.edge_weight_type, problem.name or "instance", labels)


def _from_weights(problem: Any, weights: Array, reading: Reading) -> Instance:
    n, layout = problem.dimension, problem.edge_weight_format
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        choices = ", ".join(["FULL_MATRIX", *_TRIANGLES])
        raise InputError(
            f"EDGE_WEIGHT_FORMAT is {layout or 'missing'}; set it to one of {choices}."
        )
    upper, diagonal = _TRIANGLES.get(layout, (False, False))
    expected = n * n if layout == "FULL_MATRIX" else n * (n - 1) // 2 + n * diagonal
    if len(weights) != expected or n < 1:
        raise InputError(
            f"EDGE_WEIGHT_SECTION has {len(weights)} numbers, but {layout} with DIMENSION "
            f"{n or 'missing'} needs {expected}. Correct DIMENSION or the matrix."
        )
    if layout == "FULL_MATRIX":
        matrix: Array = weights.reshape(n, n)
    else:
        matrix, triangle = np.zeros((n, n)), np.tri(n, k=diagonal - 1, dtype=bool)
        matrix[triangle.T if upper else triangle] = weights
        matrix = matrix + matrix.T
    if reading.no_road is None:  # TSPLIB has its own way to leave out a road, so 0 is a length
        reading = replace(reading, no_road=math.inf)
    return reading.matrix(matrix, problem.name or "instance", None)
