"""Instances from other libraries' types. None of them is imported unless it was passed."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..problem import Instance, both_ways, checked_lengths, differ_by_rounding, require_square
from .reading import Reading
from .tables.detect_kind import grid_instance
from .tables.grid import Grid
from .tables.squares import matrix_by_labels


def frame_instance(frame: Any, reading: Reading) -> Instance:
    """A DataFrame, read as a table is. An index of its own gives the labels."""
    import pandas as pd

    if frame.empty:
        raise InputError("The DataFrame is empty; give one row per city.")
    names = [str(name) for name in frame.columns]
    columns = [pd.to_numeric(frame.iloc[:, c], errors="coerce") for c in range(len(names))]
    table = np.column_stack([column.to_numpy(float, na_value=np.nan) for column in columns])
    labels = None if frame.index.equals(pd.RangeIndex(len(frame))) else frame.index.tolist()
    cells, lines = frame.to_numpy(object, na_value=None), range(1, len(frame) + 1)
    if labels and reading.kind != "points":
        beside = np.column_stack((np.fromiter(labels, object, len(labels)), cells))
        numbers = np.pad(table, ((0, 0), (1, 0)), constant_values=np.nan)
        if found := matrix_by_labels(
            Grid(["", *names], beside, numbers, lines, "Row"), "instance", reading
        ):
            return found
    found = grid_instance(Grid(names, cells, table, lines, "Row"), "instance", reading, labels)
    if found.coordinates is not None:
        own = labels is not None and frame.index.dtype.kind not in "iu"
    else:
        own = found.labels == tuple(names)
    return replace(found, labels=labels and tuple(labels)) if own else found


def networkx_instance(graph: Any, reading: Reading, weight: str | None = None) -> Instance:
    """Its nodes are the labels. An edge without the attribute `weight` has length 1, as there."""
    labels = list(graph.nodes)
    if not labels:
        raise InputError("The graph has no nodes; give at least one.")
    number = {node: city for city, node in enumerate(labels)}
    rows = list(graph.edges(data=weight or (reading.columns or ["weight"])[0], default=1))
    edges = np.array([(number[a], number[b]) for a, b, _ in rows], np.int64).reshape(-1, 2)
    lengths = checked_lengths([length for *_, length in rows], edges)
    return reading.roads(len(labels), edges, lengths, graph.is_directed(), "instance", labels)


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
        one_triangle = len(set(np.unique(edges[:, 0] < edges[:, 1]))) < 2
        directed = not (one_triangle or differ_by_rounding(*both_ways(edges, lengths)))
    return reading.roads(matrix.shape[0], edges, lengths, directed, "instance", None)
