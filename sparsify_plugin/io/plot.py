"""A picture of a graph, with a tour and the edges of it that the graph lacks."""

import io
import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._basics import entry_point, write_files
from .._runtime import Array
from ..errors import InputError
from ..problem import ROADS, SPHERICAL, Graph, Instance, checked_tour, tour_edges
from .loading import as_instance

_LANDMARKS = 50


class Drawing(NamedTuple):
    """Points in the plane, and three lists of edges between them."""

    points: Array
    edges: Array
    tour: Array
    lost: Array


def picture_format(path: str | os.PathLike[str]) -> str:
    """The image format that a file name asks for."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".png", ".svg", ".pdf"):
        raise InputError(f"Cannot draw into {path}. End the name in .png, .svg or .pdf.")
    return suffix[1:]


def _layout(instance: Instance) -> Array:
    """The cities' own positions; for a matrix, the main axes of the distances to some landmarks."""
    if instance.coordinates is not None:
        return instance.coordinates[:, [1, 0] if instance.space.kind in SPHERICAL else [0, 1]]
    if instance.space.kind == ROADS:
        return instance.space.data[:, :2]
    lengths = instance.space.data[:, :: max(1, instance.n // _LANDMARKS)]
    real = lengths < instance.missing_length
    squares = np.where(real, lengths, lengths[real].max()) ** 2
    squares = squares - squares.mean(axis=0)
    axes, sizes, _ = np.linalg.svd(squares - squares.mean(axis=1)[:, None], full_matrices=False)
    return np.pad(axes * np.sqrt(sizes), ((0, 0), (0, 1)))[:, :2]


def drawing_of(graph: Graph, instance: Instance, tour: Any = None) -> Drawing:
    """What to draw. Without `tour`, the graph's own is shown."""
    graph.require_instance(instance)
    points = _layout(instance)
    tour = graph.tour if tour is None else checked_tour(tour, graph.n)
    if tour is None:
        no_edges = graph.edges[:0]
        return Drawing(points, graph.edges, no_edges, no_edges)
    return Drawing(points, graph.edges, tour_edges(tour, graph.closed), graph.lost_edges(tour))


def draw(drawing: Drawing, title: str) -> Any:
    """A matplotlib figure of `drawing`."""
    from matplotlib.collections import LineCollection
    from matplotlib.figure import Figure

    points = drawing.points
    wide, high = np.ptp(points, axis=0)
    figure = Figure(figsize=(8, 1 + 7 * np.clip(high / (wide or 1), 0.3, 1)), layout="constrained")
    axes: Any = figure.add_subplot()
    thin = float(np.clip(30 / len(points) ** 0.5, 0.2, 1.0))
    for edges, colour, width, label in (
        (drawing.edges, "#a9b4c2", 0.7 * thin, "kept edges"),
        (drawing.tour, "#1f5fbf", 1.3 * thin, "tour"),
        (drawing.lost, "#d62728", 2.5, f"lost edges ({len(drawing.lost)})"),
    ):
        segments: Any = points[edges]
        axes.add_collection(LineCollection(segments, color=colour, lw=width, label=label))
    axes.scatter(*points.T, s=4 * thin**2, color="#222222", linewidths=0, zorder=3)
    lost_middles = points[drawing.lost].mean(axis=1)
    axes.scatter(*lost_middles.T, s=200, facecolors="none", edgecolors="#d62728")
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()
    axes.set_title(title, parse_math=False)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


@entry_point()
def plot_graph(
    graph: Graph, instance: Any, path: str | os.PathLike[str] | None = None, *, tour: Any = None
) -> Any:
    """Draw a graph and a tour, with lost edges in red, and return the matplotlib figure.

    Parameters
    ----------
    graph, instance
        The graph, and what it was made from.
    path : path-like, optional
        A .png, .svg or .pdf file to save it to.
    tour : array_like, optional
        By default the graph's own.

    Examples
    --------
    >>> cities = load([(0, 0), (3, 0), (3, 4), (0, 4)])
    >>> figure = plot_graph(sparsify(cities), cities, "graph.svg")
    """
    title = f"{graph.name}: {graph.n:,} cities, {graph.edges_per_node:.2f} edges per node"
    figure = draw(drawing_of(graph, as_instance(instance), tour), title)
    if path is not None:
        image = io.BytesIO()
        figure.savefig(image, format=picture_format(path), dpi=120)
        write_files({Path(path): image.getvalue()})
    return figure
