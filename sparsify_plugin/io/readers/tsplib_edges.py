"""TSPLIB's lists of edges: the roads that exist, and the fixed ones."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import Constraints, Instance, constrained
from ..reading import Reading, noted
from ..sections import Section


def listed_edges_of(section: Section, layout: str) -> Array:
    """Rows of two ids; an EDGE_LIST may have each length in a third column, as for LKH."""
    numbers, layout = section.numbers(), layout.upper().strip()
    if layout == "ADJ_LIST":
        lists = np.split(numbers, np.flatnonzero(numbers == -1) + 1)
        return np.array([(own[0], b) for own in lists for b in own[1:] if b != -1]).reshape(-1, 2)
    if layout not in ("EDGE_LIST", "FIXED"):
        raise InputError("EDGE_DATA_SECTION needs an EDGE_DATA_FORMAT. Set EDGE_LIST or ADJ_LIST.")
    rows = [words for _, words in section.rows() if words != ["-1"]]
    weighted = layout != "FIXED" and {len(words) for words in rows} == {3} and rows[0][2] != "-1"
    width = 3 if weighted else 2
    numbers = numbers[:-1] if len(numbers) % width == 1 and numbers[-1] == -1 else numbers
    if len(numbers) % width:
        raise InputError(
            f"Line {section.line}: an edge in this section lacks its other end. Add it."
        )
    return numbers.reshape(-1, width)


def with_edge_sections(
    problem: Any,
    base: Instance | None,
    ids: Array | None,
    roads: Array | None,
    fixed: Array | None,
    reading: Reading,
) -> Instance:
    """`base` gives the lengths, unless the roads bring their own, or all have length 1."""
    n = problem.dimension if base is None else base.n
    if base is None and (roads is None or not 0 < n <= 2 * len(roads)):
        raise InputError(
            f"DIMENSION is {n or 'missing'}, which EDGE_DATA_SECTION does not cover. Correct "
            "either."
        )
    if roads is not None:
        edges = _cities(roads[:, :2], ids, n, "EDGE_DATA_SECTION")
        base = _with_only_roads(problem, base, n, edges, roads[:, 2:], reading)
    assert base is not None
    if fixed is None or not len(fixed):
        return base
    pairs = _cities(fixed, ids, n, "FIXED_EDGES_SECTION").tolist()
    found = constrained(replace(base, labels=None), Constraints(fixed_edges=pairs))
    return noted(replace(found, labels=base.labels), f"{len(pairs):,} fixed edges")


def _with_only_roads(
    problem: Any, base: Instance | None, n: int, edges: Array, own: Array, reading: Reading
) -> Instance:
    """`own` has one column if the edges bring their lengths, and else none."""
    if own.shape[1]:
        lengths = own[:, 0]
    else:
        lengths = np.ones(len(edges)) if base is None else base.lengths(edges)
    directed = str(problem.type).upper().startswith("ATSP") or bool(base and base.directed)
    if base is not None:
        reading = replace(reading, metric=None)
    name = problem.name or "instance"
    found = reading.roads(n, edges, lengths, directed, name, base and base.labels)
    return noted(found, "only those of EDGE_DATA_SECTION")


def _cities(pairs: Array, ids: Array | None, n: int, section: str) -> Array:
    """Without ids, cities count from 1, or from 0 if that occurs."""
    ids = np.arange(n) + (0 not in pairs) if ids is None else ids
    order = np.argsort(ids)
    cities = order[np.minimum(np.searchsorted(ids[order], pairs), n - 1)]
    for unknown in pairs[ids[cities] != pairs]:
        raise InputError(f"{section} names city {unknown:g}, which does not exist. Correct it.")
    return cities
