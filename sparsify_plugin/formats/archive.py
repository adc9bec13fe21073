"""Graphs as `.npz` files: plain arrays and one JSON text, with no pickle."""

import io
import json
import os
from dataclasses import asdict
from pathlib import Path

import numpy as np

from ..edges import union
from ..errors import InputError
from ..frequency.record import Cycle
from ..graph import Graph
from ..instances.instance import checked_edges
from .output import write_files
from .text import blaming, read_bytes

FORMAT_VERSION = 1
_ARRAYS = ("edges", "weights", "scores", "tour", "penalties")


def write_graph(graph: Graph, path: str | os.PathLike[str]) -> None:
    """Write `graph` to exactly this path."""
    about = {name: getattr(graph, name) for name in ("n", "method", "name", "details")}
    about["cycles"] = [asdict(cycle) for cycle in graph.cycles]
    arrays = {name: getattr(graph, name) for name in _ARRAYS if getattr(graph, name) is not None}
    packed = io.BytesIO()
    np.savez(packed, format_version=FORMAT_VERSION, about=json.dumps(about), **arrays)
    write_files({Path(path): packed.getvalue()})


def read_graph(path: str | os.PathLike[str]) -> Graph:
    """Read a graph, and check that its parts fit together."""
    with blaming(path):
        data = read_bytes(path)
        try:
            with np.load(io.BytesIO(data), allow_pickle=False) as stored:
                if int(stored["format_version"]) > FORMAT_VERSION:
                    raise InputError(
                        f"Its format version, {stored['format_version']}, is newer than this "
                        f"release's ({FORMAT_VERSION}). Upgrade the package."
                    )
                about = json.loads(str(stored["about"]))
                about["cycles"] = [Cycle(**cycle) for cycle in about["cycles"]]
                graph = Graph(**about, **{name: stored[name] for name in _ARRAYS if name in stored})
            _check(graph)
        except InputError:
            raise
        except Exception as error:  # damage surfaces from zipfile, zlib, NumPy and json alike
            raise InputError(f"Not a saved graph, or damaged ({error}). Save it again.") from None
        return graph


def _check(graph: Graph) -> None:
    edges = checked_edges(graph.edges, graph.n)
    if not np.array_equal(union(edges), edges):
        raise ValueError("its edges are not sorted")
    if not graph.weights.shape == graph.scores.shape == (len(edges),):
        raise ValueError("it lacks a weight or a score")
    if graph.penalties is not None and graph.penalties.shape != (graph.n,):
        raise ValueError("it lacks a penalty")
    if graph.tour is not None and not graph.holds(graph.tour):
        raise ValueError("its tour leaves its edges")
