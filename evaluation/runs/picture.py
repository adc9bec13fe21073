"""A graph's drawing as a short text, so that a report's map can be rebuilt from its row."""

import base64
import zlib

import numpy as np

from sparsify_plugin._runtime import Array
from sparsify_plugin.io import Drawing

MOST_CITIES = 1500  # keeps the text within a spreadsheet's cell; larger maps show a detail
MOST_EDGES = 4500
_GRID = 4000


def pack(drawing: Drawing) -> str:
    """Encode the cities around the first lost edge, or around the middle."""
    shown = _shown_cities(drawing)
    number = np.full(len(drawing.points), -1)
    number[shown] = np.arange(len(shown))
    points = drawing.points[shown] - drawing.points[shown].min(axis=0)
    parts = [np.rint(points * (_GRID / (points.max() or 1)))]
    for edges in (drawing.edges, drawing.tour, drawing.lost):
        inside = (number[edges] >= 0).all(axis=1)
        renumbered = np.sort(number[edges[inside]], axis=1)
        parts.append(renumbered[np.lexsort(renumbered.T[::-1])])
    sizes = [[len(part), 0] for part in parts]
    numbers = np.concatenate([sizes, *parts]).astype("<i2")
    steps = np.diff(numbers, axis=0, prepend=np.zeros((1, 2), "<i2"))  # small, so they pack well
    return base64.b64encode(zlib.compress(steps.T.tobytes(), 9)).decode()


def _shown_cities(drawing: Drawing) -> Array:
    """The cities nearest to the centre, as many as fit, in the order of the tour."""
    points = drawing.points
    has_lost = len(drawing.lost) > 0
    centre = points[drawing.lost[0]].mean(axis=0) if has_lost else np.median(points, axis=0)
    rank = np.argsort(np.argsort(np.abs(points - centre).max(axis=1), kind="stable"))
    count = MOST_CITIES
    if len(drawing.edges) > MOST_EDGES:
        outer_ranks = np.sort(rank[drawing.edges].max(axis=1))
        count = min(count, outer_ranks[MOST_EDGES])
    visited = drawing.tour[:, 0]
    if len(visited) < len(points):  # no edge leaves the last city of a path
        visited = np.append(visited, drawing.tour[-1:, 1])
    return visited[rank[visited] < count]


def unpack(text: str) -> Drawing:
    """The inverse of `pack`."""
    steps = np.frombuffer(zlib.decompress(base64.b64decode(text)), "<i2").reshape(2, -1).T
    numbers = np.cumsum(steps, axis=0, dtype=np.int64)
    return Drawing(*np.split(numbers[4:], np.cumsum(numbers[:3, 0])))
