"""Writing a graph for a stand-alone solver, or for a spreadsheet."""

import csv
import io
import os
from pathlib import Path
from typing import Any

from ..checks import one_of
from ..connectivity import require_possible_tour
from ..errors import InputError
from ..graph import Graph
from ..instances.instance import Instance
from ..names import GRAPH_FORMATS
from ..scaling import CONCORDE_LARGEST_SPARSE, for_lkh, whole_lengths
from .loading import as_instance
from .output import one_line, spreadsheet_text, write_files
from .solver_files import edge_text, lkh_inputs, parameter_text, problem_text

SUFFIXES = {".par": "lkh", ".cand": "lkh", ".edg": "concorde", ".edge": "concorde"}
SUFFIXES |= {".edges": "concorde", ".csv": "csv", ".npz": "npz"}
_LKH_SUFFIXES = (".par", ".cand", ".pi", ".start", ".problem")


def planned_files(path: str | os.PathLike[str], format: str | None) -> tuple[str, list[Path]]:
    """The format (by default, from the suffix) and the files that an export may write."""
    path = Path(path)
    if format is None and path.suffix and path.suffix.lower() not in SUFFIXES:
        raise InputError(
            f"Cannot tell the format of {path}. End the name in {', '.join(SUFFIXES)}, or "
            "set format (--format)."
        )
    format = one_of("format", format or SUFFIXES.get(path.suffix.lower(), "lkh"), GRAPH_FORMATS)
    if format != "lkh":
        return format, [path]
    stem = path.stem if SUFFIXES.get(path.suffix.lower()) == "lkh" else path.name
    if not stem or set(stem) & set("\n\r$=") or stem != stem.strip():
        raise InputError(f"LKH cannot open {stem!r}. Try {one_line(stem)}.")
    return format, [path.with_name(stem + suffix) for suffix in _LKH_SUFFIXES]


def export_graph(
    graph: Graph, instance: Any, path: str | os.PathLike[str], format: str | None = None
) -> list[Path]:
    """Write `graph` as "lkh" (.par), "concorde" (.edg), "csv" or "npz"; return the files."""
    instance = as_instance(instance)
    graph.require_instance(instance)
    format, (first, *_) = planned_files(path, format)
    if format == "npz":
        graph.save(first)
        return [first]
    if format in STREAMED:
        contents = {first: STREAMED[format](graph, instance)}
    elif instance.n < 3:
        raise InputError("LKH needs at least 3 cities. Use the csv or npz format.")
    else:
        if graph.tour is None:
            require_possible_tour(graph.n, graph.edges, "The graph")
        contents = {
            first.with_name(k): text for k, text in _lkh_set(graph, instance, first.stem).items()
        }
    write_files(contents)
    return list(contents)


def _lkh_set(graph: Graph, instance: Instance, stem: str) -> dict[str, str]:
    scaled = for_lkh(instance, graph.tour)
    files, parameters = lkh_inputs(graph, scaled, graph.tour, stem)
    parameters = {"PROBLEM_FILE": f"{stem}.problem", **parameters, "TOUR_FILE": f"{stem}.tour"}
    return {
        f"{stem}.par": parameter_text(parameters),
        f"{stem}.problem": problem_text(scaled),
        **files,
    }


def _concorde_text(graph: Graph, instance: Instance) -> str:
    lengths = whole_lengths(graph.weights, instance.integral, CONCORDE_LARGEST_SPARSE)[0]
    return edge_text(graph.n, graph.edges, lengths)


def _csv_text(graph: Graph, instance: Instance) -> str:
    """One row per edge, with cities counted from 0, and their labels if they have any."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    labels = [spreadsheet_text(str(label)) for label in instance.labels or ()]
    writer.writerow(["u", "v", "weight", "score"] + ["u_label", "v_label"] * bool(labels))
    weights = [int(w) if instance.integral else w for w in graph.weights.tolist()]
    for (u, v), weight, score in zip(
        graph.edges.tolist(), weights, graph.scores.tolist(), strict=True
    ):
        writer.writerow([u, v, weight, score, *([labels[u], labels[v]] if labels else [])])
    return text.getvalue()


STREAMED = {"csv": _csv_text, "concorde": _concorde_text}  # the formats that are one text
