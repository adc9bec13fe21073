"""Graphs of NetworkX, and SciPy's sparse matrices."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..problem import Instance, both_ways, checked_lengths, differ_by_rounding, require_square
from .reading import Reading, noted, setting


def graph_instance(graph: Any, reading: Reading) -> Instance:
    """Its nodes are the labels. Only if its edges have no numbers at all is each of length 1."""
    labels = list(graph.nodes)
    if not labels:
        raise InputError("The graph has no nodes; give at least one.")
    number = {node: city for city, node in enumerate(labels)}
    rows = list(graph.edges(data=True))
    keys = list(dict.fromkeys(key for *_, data in rows for key in data))
    node_keys = list(dict.fromkeys(key for _, data in graph.nodes(data=True) for key in data))

    key = _length_attribute(keys, rows, reading)
    is_placed = {"pos", "x", "lat", "coords"} & {*node_keys}
    if key is None and is_placed and reading.kind is None and not reading.as_given:
        raise InputError(
            "The nodes have positions, but the edges have no lengths. Give them a weight, or pass "
            f"the positions alone. If each edge counts 1, set {setting(kind='pairs')}."
        )
    reading.leave("edge attribute", (other for other in keys if other != key))
    reading.leave("node attribute", node_keys)
    reading.leave("graph attribute", getattr(graph, "graph", ()))

    edges = np.array([(number[a], number[b]) for a, b, _ in rows], np.int64).reshape(-1, 2)
    lengths = checked_lengths([_length(a, b, data, key, reading) for a, b, data in rows], edges)
    directed = graph.is_directed() and reading.directed is not False
    found = reading.roads(len(labels), edges, lengths, directed, "instance", labels)
    return noted(found, "each of length 1" if key is None else f"attribute {key}")


def _length(a: Any, b: Any, data: dict[Any, Any], key: Any, reading: Reading) -> float:
    if key is None or (reading.as_given and key not in data):
        return 1.0
    try:
        return float(data[key])
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"The edge {(a, b)} has {data.get(key)!r:.40} as its {key!r}. Give a number."
        ) from None


def _length_attribute(keys: list[Any], rows: list[Any], reading: Reading) -> Any:
    """The one in `columns`; or NetworkX's `weight`, or OSMnx's `length`; or as in a table."""
    if reading.columns:
        if reading.columns[0] not in keys:
            raise InputError(
                f"No edge has the attribute {reading.columns[0]!r}. Set columns to one of "
                f"{keys[:20]}."
            )
        reading.honour("columns")
        return reading.columns[0]
    usual = [key for key in ("weight", "length") if key in keys]
    if usual or not keys:
        return usual[0] if usual else None

    from .tables.roads import length_column
    from .tables.table import Column

    columns = [Column(str(key), str(key), [data.get(key) for *_, data in rows]) for key in keys]
    chosen = length_column(columns)
    return None if chosen is None else keys[columns.index(chosen)]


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
