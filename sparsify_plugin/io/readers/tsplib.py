"""TSPLIB instances, from text or from a tsplib95 problem.

Text is not left to tsplib95, which is slow to import and to run, and passes over repeated ids and
short matrices.
"""

import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import MOST_CITIES, Instance
from ..reading import Reading
from ..sections import Section, split_sections
from ..shapes import with_all_digits
from .file import File
from .tsplib_edges import listed_edges_of, with_edge_sections

_EDGE_SECTIONS = ("EDGE_DATA_SECTION", "FIXED_EDGES_SECTION")
_WITHOUT_EFFECT = ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION", "TOUR_SECTION", "DEPOT_SECTION")
_KEYWORDS = (
    "NAME", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_DATA_FORMAT",
    "NODE_COORD_TYPE",
)  # fmt: skip
_SALESMEN = ("SALESMEN", "VEHICLES")

# format: (whether its order is that of the upper triangle's rows, whether it has the diagonal)
_TRIANGLES = {
    "UPPER_ROW": (True, False), "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True), "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False), "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True), "UPPER_DIAG_COL": (False, True),
}  # fmt: skip


class Specification(NamedTuple):
    """The keywords that say what the sections hold, under the names that tsplib95 gives them."""

    name: str
    type: str | None
    dimension: int
    edge_weight_type: str | None
    edge_weight_format: str | None


def read(file: File, reading: Reading) -> Instance:
    """Every section is honoured, has no effect on the problem, or is refused."""
    keywords, sections, loose = split_sections(file.text)
    _leave_loose_lines(loose, reading)
    problem = _specification(keywords, file.name)
    _require_one_tour(keywords)
    reading.leave("keyword", (key for key in keywords if key not in _KEYWORDS + _SALESMEN))
    roads, fixed = (sections.get(name) for name in _EDGE_SECTIONS)
    unweighted = _checked_type(problem, roads is not None) == "HCP"
    listed = None if roads is None else listed_edges_of(roads, keywords.get("EDGE_DATA_FORMAT", ""))
    wanted = "EDGE_WEIGHT_SECTION" if _is_explicit(problem) else "NODE_COORD_SECTION"
    for name in sorted(sections.keys() - {wanted, *_EDGE_SECTIONS, *_WITHOUT_EFFECT}):
        raise InputError(f"{name} changes the problem, and is not supported here. Remove it.")
    base, ids = None, None
    if not unweighted and (listed is None or listed.shape[1] == 2):
        if wanted not in sections:
            raise InputError(f"There is no {wanted}. Add it, or correct EDGE_WEIGHT_TYPE.")
        base, ids = _from_section(problem, sections[wanted], reading)
    used = {*_EDGE_SECTIONS, wanted if base else ""}
    reading.leave("section", (name for name in sections if name not in used))
    pairs = None if fixed is None else listed_edges_of(fixed, "FIXED")
    return with_edge_sections(problem, base, ids, listed, pairs, reading)


def _specification(keywords: dict[str, str], name: str) -> Specification:
    def word(key: str) -> str | None:
        return next(iter(keywords.get(key, "").upper().split()), None)

    try:
        dimension = int(word("DIMENSION") or 0)
    except ValueError:
        value = keywords["DIMENSION"][:40]
        raise InputError(f"DIMENSION is {value!r}; set it to the number of cities.") from None
    weights = word("EDGE_WEIGHT_TYPE"), word("EDGE_WEIGHT_FORMAT")
    return Specification(keywords.get("NAME") or name, word("TYPE"), dimension, *weights)


def _from_section(
    problem: Any, section: Section, reading: Reading
) -> tuple[Instance, Array | None]:
    if _is_explicit(problem):
        return _from_weights(problem, section.lengths(), reading), None
    table = _node_table(section)
    return _from_nodes(problem, table[:, 0], table[:, 1:], reading)


def _require_one_tour(keywords: dict[str, str]) -> None:
    for key in _SALESMEN:
        count = keywords.get(key, "1")
        if count != "1" and count[:1].isdigit():
            raise InputError(
                f"{key} is {count}, but only a single tour is supported. Remove that line for one "
                "tour. For several vehicles, use a solver for vehicle routing, such as PyVRP."
            )


def _leave_loose_lines(loose: list[Section], reading: Reading) -> None:
    """Words outside the sections are a comment that runs on. Numbers there may be lost data."""
    for line, words in (row for each in loose for row in each.rows()):
        if re.match(r"[-+.\d]+ [-+.\d][-+.\deE ]*$|\w+_SECTION", " ".join(words)):
            raise InputError(f"Line {line} stands outside any section, or after EOF. Move it.")
        reading.leave("line", [line])


def from_problem(problem: Any, reading: Reading) -> Instance:
    """The instance of a `tsplib95` problem."""
    data, nodes = problem.edge_data, problem.node_coords
    base, ids = None, None
    loads = [key for key in ("capacity", "demands") if getattr(problem, key, None)]
    reading.leave("part", loads)
    roads = [(a, b) for a in data for b in data[a]] if isinstance(data, dict) else data
    if _checked_type(problem, bool(roads)) == "HCP":
        pass
    elif _is_explicit(problem):
        given = [weight for row in problem.edge_weights for weight in row]
        weights = with_all_digits(np.array(given, float), lambda place: given[place[0]])
        base = _from_weights(problem, weights, reading)
    elif problem.edge_weight_type == "SPECIAL" and problem.special:
        matrix = [[problem.get_weight(a, b) for b in nodes] for a in nodes]
        base = reading.matrix_with_zeros(np.array(matrix), problem.name or "instance", None)
        ids = np.array(list(nodes))
    else:
        base, ids = _from_nodes(
            problem, np.array(list(nodes), float), list(nodes.values()), reading
        )
    listed, fixed = (
        np.array(pairs, float) if pairs else None for pairs in (roads, problem.fixed_edges)
    )
    return with_edge_sections(problem, base, ids, listed, fixed, reading)


def _is_explicit(problem: Any) -> bool:
    kind = problem.edge_weight_type
    return kind == "EXPLICIT" or (not kind and problem.edge_weight_format not in (None, "FUNCTION"))


def _checked_type(problem: Any, has_roads: bool) -> str:
    kind = (problem.type or "TSP").split()[0].upper()
    if kind not in ("TSP", "STSP", "ATSP", "HCP"):
        remedy = "For vehicle routing, use a solver such as PyVRP."
        if kind == "TOUR":
            remedy = "Give the instance's file."
        raise InputError(f"TYPE is {kind}, but only TSP, ATSP and HCP are supported. {remedy}")
    if not has_roads and (kind == "HCP" or (kind == "ATSP" and not _is_explicit(problem))):
        needed = "EDGE_DATA_SECTION" if kind == "HCP" else "matrix"
        raise InputError(f"TYPE is {kind}, but there is no {needed}. Add it, or correct TYPE.")
    if problem.dimension > MOST_CITIES:
        raise InputError(
            f"DIMENSION is {problem.dimension}, above the limit of {MOST_CITIES:,} cities. "
            "Correct it."
        )
    return kind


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


def _from_nodes(problem: Any, ids: Array, points: Any, reading: Reading) -> tuple[Instance, Array]:
    """Ids that count from 0 or 1 number the cities, as they do in tour files. Others are labels.

    The ids come back in the order of the cities.
    """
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
    elif (np.diff(ids) < 0).any() and not reading.as_given:
        points, ids = [points[row] for row in np.argsort(ids)], np.sort(ids)
    return reading.points(points, problem.edge_weight_type, problem.name or "instance", labels), ids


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
        matrix = np.zeros((n, n), weights.dtype)
        triangle = np.tri(n, k=diagonal - 1, dtype=bool)
        matrix[triangle.T if upper else triangle] = weights
        matrix = matrix + matrix.T
    one_way = str(problem.type).upper().startswith("ATSP")
    return reading.matrix_with_zeros(matrix, problem.name or "instance", None, not one_way)
