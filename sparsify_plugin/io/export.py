"""Writing a graph for a stand-alone solver, or for a spreadsheet."""

import os
from pathlib import Path
from typing import Any

from .._basics import GRAPH_FORMATS, entry_point, one_line, one_of, write_files
from .._basics.files import csv_text
from ..errors import InputError
from ..problem import Graph, Instance
from .loading import as_instance
from .solver_files.concorde import edge_text
from .solver_files.lkh import lkh_files

SUFFIXES = {".par": "lkh", ".edg": "concorde", ".csv": "csv", ".npz": "npz"}
_LKH_SUFFIXES = (".par", ".cand", ".pi", ".start", ".problem")


def planned_files(path: str | os.PathLike[str], format: str | None) -> tuple[str, list[Path]]:
    """The format (by default, from the suffix) and the files that an export may write."""
    path = Path(path)
    promised = SUFFIXES.get(path.suffix.lower())
    if format is None and path.suffix and promised is None:
        raise InputError(
            f"Cannot tell the format of {path}. End the name in {', '.join(SUFFIXES)}, or "
            "set format (--format)."
        )
    format = one_of("format", format or promised or "lkh", GRAPH_FORMATS)
    if format != "lkh":
        return format, [path]
    stem = path.stem if promised == "lkh" else path.name
    if not stem or set(stem) & set("\n\r$=") or stem != stem.strip():
        raise InputError(f"LKH cannot open {stem!r}. Try {one_line(stem)}.")
    return format, [path.with_name(stem + suffix) for suffix in _LKH_SUFFIXES]


@entry_point()
def export_graph(
    graph: Graph, instance: Any, path: str | os.PathLike[str], format: str | None = None
) -> list[Path]:
    """Write a graph for a stand-alone solver or a spreadsheet, and return the files.

    Parameters
    ----------
    graph, instance
        The graph, and what it was made from.
    path : path-like
    format : {"lkh", "concorde", "csv", "npz"}, optional
        By default it follows the suffix: .par, .edg, .csv or .npz.

    Examples
    --------
    >>> cities = load([(0, 0), (3, 0), (3, 4), (0, 4)])
    >>> export_graph(sparsify(cities), cities, "graph.edg")[0].name
    'graph.edg'
    """
    instance = as_instance(instance)
    graph.require_instance(instance)
    format, (first, *_) = planned_files(path, format)
    if format == "npz":
        graph.save(first)
        return [first]
    if format in STREAMED:
        contents: dict[Path, str | bytes] = {first: STREAMED[format](graph, instance)}
    else:
        texts = lkh_files(graph, instance, first.stem)
        contents = {first.with_name(name): text for name, text in texts.items()}
    write_files(contents)
    return list(contents)


def _csv_text(graph: Graph, instance: Instance) -> str:
    """One row per edge, with cities counted from 0, and their labels if they have any."""
    labels = list(map(str, instance.labels or ()))
    header = ["u", "v", "weight", "score"]
    if labels:
        header += ["u_label", "v_label"]
    rows: list[list[Any]] = [header]
    for (u, v), weight, score in zip(
        graph.edges.tolist(), graph.weights.tolist(), graph.scores.tolist(), strict=True
    ):
        row = [u, v, int(weight) if instance.integral else weight, score]
        if labels:
            row += [labels[u], labels[v]]
        rows.append(row)
    return csv_text(rows)


STREAMED = {"csv": _csv_text, "concorde": edge_text}  # the formats that are one text
