"""The report's figures."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from sparsify_plugin.formats import draw

from ..runs import picture
from ..runs.protocol import BASELINES
from .metrics import baselines_in, geometric_mean, timed

MOST_MAPS = 4
_BASELINE_COLOURS = {"full": "#555555", "popmusic": "#e08a1e"}
_COLOURS = ("#1f5fbf", "#2a9d5c", "#9b4dca", "#d62728", "#17a2b8")


def _axes(x: str, y: str, logarithmic: str) -> Any:
    axes = Figure(figsize=(5.6, 3.8), layout="constrained").add_subplot(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    for name in logarithmic:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
        axis.set_minor_formatter(NullFormatter())
    return axes


def _by_method(runs: pd.DataFrame, baselines: bool) -> Iterator[tuple[str, pd.DataFrame, str]]:
    ours = sorted(set(runs["method"]) - set(BASELINES))
    for method, own in runs.groupby("method"):
        if method in ours:
            yield method, own, _COLOURS[ours.index(method) % len(_COLOURS)]
        elif baselines:
            yield method, own, _BASELINE_COLOURS[method]


def _speed_against_size(runs: pd.DataFrame) -> Any:
    axes = _axes("cities", "wall speed-up (bars: range of seeds)", "xy")
    for method, own, colour in _by_method(runs, False):
        for baseline in baselines_in(runs):
            ratios = own.groupby(["n", "instance"])[f"wall_vs_{baseline}"]
            sizes, face = (
                ratios.min().index.get_level_values("n"),
                colour if baseline == "full" else "white",
            )
            axes.vlines(sizes, ratios.min(), ratios.max(), colour, alpha=0.4)
            axes.plot(
                sizes,
                ratios.agg(geometric_mean),
                "o",
                c=colour,
                mfc=face,
                label=f"{method} vs {baseline}",
            )
    axes.axhline(1, color="#999999", linestyle="--", label="no gain")
    return axes


def _gap_against_time(runs: pd.DataFrame) -> Any:
    axes = _axes("wall seconds", "gap to the reference (%)", "x")
    for method, own, colour in _by_method(runs, True):
        axes.plot(
            own["seconds"].clip(lower=1e-4),
            own["gap"],
            "o",
            c=colour,
            ms=4,
            alpha=0.6,
            label=method,
        )
    return axes


def _loss_against_density(runs: pd.DataFrame) -> Any:
    axes = _axes("edges per node", "lost edges per 1,000 cities", "")
    for method, own, colour in _by_method(runs, False):
        axes.plot(
            own["edges_per_node"],
            1000 * own["lost_edges"] / own["n"],
            "o",
            c=colour,
            alpha=0.6,
            label=method,
        )
    axes.set_ylim(bottom=-0.03 * max(axes.get_ylim()[1], 1), top=max(axes.get_ylim()[1], 1))
    return axes


def figures(runs: pd.DataFrame) -> dict[str, Any]:
    """The charts, then maps of the graphs that lost most, by caption."""
    found: dict[str, Any] = {}
    if timed(runs)["method"].isin(BASELINES).all():
        return found
    for caption, axes in (
        ("Speed-up against size", _speed_against_size(timed(runs))),
        ("Gap against time", _gap_against_time(runs)),
        ("Lost edges against density", _loss_against_density(timed(runs))),
    ):
        axes.legend(fontsize=8)
        found[caption] = axes.figure
    mapped = runs[runs["picture"] != ""].sort_values("lost_edges", ascending=False, kind="stable")
    for row in mapped.head(MOST_MAPS).itertuples():
        drawing = picture.unpack(row.picture)
        detail = (
            "" if len(drawing.points) == row.n else f" (a detail of {len(drawing.points):,} cities)"
        )
        found[f"Map of {row.instance}: the {row.method} graph and the reference tour{detail}"] = (
            draw(drawing, "")
        )
    return found
