"""Graphs of NetworkX, and SciPy's sparse matrices."""

from collections.abc import Iterable
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ..errors import InputError
from ..problem import Instance, both_ways, checked_lengths, differ_by_rounding, require_square
from .accounting import Parts, Role
from .reading import Reading, checked, noted
from .words import says


def networkx_instance(graph: Any, reading: Reading) -> Instance:
    """`graph_instance`, with the check that `load` makes."""
    return checked(partial(graph_instance, graph), reading)


def graph_instance(graph: Any, reading: Reading) -> Instance:
    """Its nodes are the labels. Only if its edges have no numbers at all is each of length 1."""
    labels = list(graph.nodes)
    if not labels:
        raise InputError("The graph has no nodes; give at least one.")
    number = {node: city for city, node in enumerate(labels)}
    rows = list(graph.edges(data=True))
    attributes = _enter("edge attribute", [data for *_, data in rows], reading)
    key = _length_attribute(attributes, reading)
    lacking = [(a, b) for a, b, data in rows if key is not None and key not in data]
    if lacking:
        reading.account.doubt(
            f"{len(lacking):,} edges, such as {lacking[0]}, have no {key!r} and count 1. Give "
            "them one."
        )
    edges = np.array([(number[a], number[b]) for a, b, _ in rows], np.int64).reshape(-1, 2)
    lengths = checked_lengths([_length(a, b, data.get(key, 1)) for a, b, data in rows], edges)
    directed = graph.is_directed() and reading.directed is not False
    _account_for_attributes(graph, attributes, key, reading)
    found = reading.roads(len(labels), edges, lengths, directed, "instance", labels)
    return noted(found, "each of length 1" if key is None else f"attribute {key}")


def _length(a: Any, b: Any, value: Any) -> Any:
    try:
        float(value)
    except (TypeError, ValueError):
        raise InputError(
            f"The edge {(a, b)} has the length {value!r:.40}. Give a number."
        ) from None
    return value


def _enter(kind: str, holders: Iterable[dict[Any, Any]], reading: Reading) -> Parts:
    def sample(key: Any) -> list[Any]:
        return list(islice((data[key] for data in holders if key in data), 200))

    keys = dict.fromkeys(key for data in holders for key in data)
    remedy = "Name the lengths with columns; only those then count"
    return reading.account.parts(kind, keys, remedy, values=sample)


def _account_for_attributes(graph: Any, edges: Parts, length: Any, reading: Reading) -> None:
    role = Role.EXTRA if reading.columns is None else Role.HARMLESS
    edges.use([length])
    if graph.is_directed():
        edges.leave((key for key in edges.keys if says(key, "one ?way")), Role.HARMLESS)
    edges.leave(edges.keys, role)
    nodes = _enter("node attribute", [data for _, data in graph.nodes(data=True)], reading)
    if length is None:
        nodes.remedy = "Each edge counts 1. Give the edges a weight, or pass the positions alone"
        nodes.leave((key for key in nodes.keys if says(key, r"pos|coord\w*|x|lat")), Role.RIVAL)
    nodes.leave(nodes.keys, role)
    whole = _enter("graph attribute", [getattr(graph, "graph", {})], reading)
    whole.leave(whole.keys, role)


def _length_attribute(attributes: Parts, reading: Reading) -> Any:
    keys = list(attributes.keys)
    if reading.columns:
        if reading.columns[0] not in keys:
            raise InputError(
                f"No edge has the attribute {reading.columns[0]!r}. Set columns to one of "
                f"{keys[:20]}."
            )
        reading.account.honour("columns")
        return reading.columns[0]
    usual = [key for key in ("weight", "length") if key in keys]
    if usual or not keys:
        return usual[0] if usual else None
    from .tables.cells import is_numeric
    from .tables.columns import names_a_length
    from .tables.pairs import length_options

    numeric = {
        key: str(key) for key in keys if any(map(is_numeric, map(str, attributes.values(key))))
    }
    options, rivals = length_options(numeric, list(numeric))
    attributes.leave(rivals, Role.RIVAL)
    if options and not names_a_length(numeric[options[0]]):
        reading.account.doubt(
            f"The attribute {options[0]!r} was read as the edges' lengths. Confirm or change that "
            "with columns."
        )
    return options[0] if options else None


def sparse_instance(matrix: Any, reading: Reading) -> Instance:
    """Each stored entry is a road, a stored zero too. One triangle stands for both directions."""
    require_square(matrix)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    real = entries.row != entries.col
    edges = np.column_stack((entries.row, entries.col))[real]
    lengths = checked_lengths(entries.data[real], edges)
    directed = reading.directed
    if directed is None:
        one_triangle = len(np.unique(edges[:, 0] < edges[:, 1])) < 2
        directed = not (one_triangle or differ_by_rounding(*both_ways(edges, lengths)))
    reading.made("matrix")
    return reading.roads(matrix.shape[0], edges, lengths, directed, "instance", None)
