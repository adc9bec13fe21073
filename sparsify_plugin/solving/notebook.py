"""A solution as a table and as a picture."""

from typing import Any

import numpy as np

from .._runtime import Array
from ..errors import InputError
from ..io.stops import GLOBE_METRICS, map_positions, unwrapped
from ..problem import float_table

MOST_LABELLED = 30  # stops


def stops_frame(solution: Any) -> Any:
    """See `Solution.to_frame`. The last stop of a path has no leg."""
    import pandas as pd

    tour = solution.tour
    frame = pd.DataFrame({"order": np.arange(1, len(tour) + 1), "number": tour.astype(np.int64)})
    frame["label"] = frame["number"] if solution.labels is None else pd.Series(solution.labels)
    frame["leg"] = pd.Series(solution.legs, dtype=float)
    if solution.coordinates is not None:
        axes = ("lon", "lat") if solution.metric in GLOBE_METRICS else ("x", "y", "z")
        points = map_positions(solution.coordinates[tour], solution.metric)
        frame = frame.assign(**dict(zip(axes, points.T, strict=False)))
    return frame


def draw_tour(solution: Any, axes: Any, positions: Any, title: str) -> Any:
    """See `Solution.plot`. The line follows the walk, which may pass cities that are no stops."""
    points = _points(solution, positions)
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(layout="constrained")[1]
    aspect, names = 1.0, ("x", "y")
    if positions is None and solution.metric in GLOBE_METRICS:
        points = np.column_stack((unwrapped(points[:, 0]), points[:, 1]))
        aspect = 1 / max(np.cos(np.radians(points[:, 1].mean())), 0.1)  # so that angles are true
        names = ("longitude", "latitude")
    walk = solution.tour if solution.walk is None else solution.walk
    stops = points[solution.tour]
    thin = float(np.clip(15 / len(stops) ** 0.5, 0.15, 1.0))
    axes.plot(*points[walk].T, color="#1f5fbf", linewidth=1.5 * thin)
    axes.scatter(*stops.T, s=14 * thin**2, color="#222222", linewidths=0, zorder=3)
    axes.scatter(*stops[0], s=140, marker="*", color="#d62728", zorder=4)
    if len(walk) > 1:  # the direction of travel
        first_leg = points[walk[:2]]
        arrow = {"arrowstyle": "-|>", "color": "#1f5fbf"}
        axes.annotate("", first_leg.mean(axis=0), first_leg[0], arrowprops=arrow)
    for place, caption in _captions(solution, is_path=walk[0] != walk[-1]).items():
        axes.annotate(caption, stops[place], (7, 5), textcoords="offset points", parse_math=False)
    axes.set(title=title, xlabel=names[0], ylabel=names[1])
    axes.set_aspect(aspect, "datalim")
    return axes


def _captions(solution: Any, is_path: bool) -> dict[int, str]:
    """By the place in the tour: where it starts and ends, and the labels if they are few."""
    labels = solution.labels or []
    captions = dict(enumerate(map(str, labels))) if len(labels) <= MOST_LABELLED else {}
    ends = {0: "start", len(solution.tour) - 1: "end"} if is_path else {0: "start"}
    for place, word in ends.items():
        captions[place] = f"{captions[place]} ({word})" if place in captions else word
    return captions


def _points(solution: Any, positions: Any) -> Array:
    """An x and a y for each city."""
    if positions is None and solution.coordinates is not None:
        return map_positions(solution.coordinates, solution.metric)[:, :2]
    if positions is None:
        raise InputError(
            "These cities have no coordinates. Pass positions=, with an (x, y) for each city."
        )
    points = float_table(positions, "positions")
    last = (solution.tour if solution.walk is None else solution.walk).max()
    if points.shape[1] != 2 or len(points) <= last:
        raise InputError(f"positions needs an (x, y) for each city; got shape {points.shape}.")
    return points
