"""A graph's drawing as a short text, so that a report's map can be rebuilt from its row."""

import base64
import zlib

import numpy as np

from sparsify_plugin.io import Drawing

MOST_CITIES = 1500  # keeps the text within a spreadsheet's cell; larger maps show a detail
MOST_EDGES = 4500
_GRID = 4000


def pack(drawing: Drawing) -> str:
    """Encode the cities around the first lost edge, or around the middle."""
    points = drawing.points
    centre = (
        points[drawing.lost[0]].mean(axis=0) if len(drawing.lost) else np.median(points, axis=0)
    )
    rank = np.argsort(np.argsort(np.abs(points - centre).max(axis=1), kind="stable"))
    outer = np.sort(rank[drawing.edges].max(axis=1))
    count = min(MOST_CITIES, outer[MOST_EDGES] if len(outer) > MOST_EDGES else len(points))
    visited = np.append(drawing.tour[:, 0], drawing.tour[-1:, 1])[
        : len(points)
    ]  # a path ends apart
    shown = visited[rank[visited] < count]
    number = np.full(len(points), -1)
    number[shown] = np.arange(len(shown))
    points = points[shown] - points[shown].min(axis=0)
    parts = [np.rint(points * (_GRID / (points.max() or 1)))]
    for edges in drawing[1:]:
        edges = np.sort(number[edges][(number[edges] >= 0).all(axis=1)], axis=1)
        parts.append(edges[np.lexsort(edges.T[::-1])])
    numbers = np.concatenate([[[len(part), 0] for part in parts], *parts]).astype("<i2")
    steps = np.diff(numbers, axis=0, prepend=np.zeros((1, 2), "<i2"))  # small, so they pack well
    return base64.b64encode(zlib.compress(steps.T.tobytes(), 9)).decode()


def unpack(text: str) -> Drawing:
    """The inverse of `pack`."""
    steps = np.frombuffer(zlib.decompress(base64.b64decode(text)), "<i2").reshape(2, -1).T
    numbers = np.cumsum(steps, axis=0, dtype=np.int64)
    return Drawing(*np.split(numbers[4:], np.cumsum(numbers[:3, 0])))
