"""The report's figures."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from sparsify_plugin.io import draw

from ..runs import picture
from ..runs.protocol import BASELINES
from .metrics import baselines_in, geometric_mean, headline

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
    """One instance: each run's best length as it falls, and a tick when its graph was ready."""
    axes = _axes("wall seconds", "gap to the reference (%)", "x")
    for method, own, colour in _by_method(runs, True):
        for count, run in enumerate(own.dropna(subset="length").itertuples()):
            points = [point.split(":") for point in run.trace.split()] + [[run.seconds, run.length]]
            seconds, lengths = np.array(points, float).T
            gaps = run.gap + 100 * (lengths - run.length) / (abs(run.reference_length) or 1)
            seconds, label = seconds.clip(1e-4), None if count else method
            axes.step(seconds, gaps, where="post", c=colour, alpha=0.7, label=label)
            axes.plot(seconds[-1], gaps[-1], "o", c=colour, ms=4)
            if run.sparsify_seconds > 0:
                label = None if count else f"{method}: sparsifying ends"
                axes.axvline(run.sparsify_seconds, c=colour, ls=":", lw=1, label=label)
    axes.set_yscale("symlog", linthresh=0.01, linscale=0.5)
    axes.set_ylim(bottom=min(0, runs["gap"].min()) - 0.002, top=max(axes.get_ylim()[1], 0.1))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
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
    if (shown := headline(runs))["method"].isin(BASELINES).all():
        return found
    largest = shown.sort_values("n", ascending=False, kind="stable")["instance"].unique()[
        :MOST_MAPS
    ]
    for caption, axes in (
        ("Speed-up against size", _speed_against_size(shown)),
        ("Lost edges against density", _loss_against_density(shown)),
        *(
            (f"Gap against time on {name}", _gap_against_time(shown[shown["instance"] == name]))
            for name in largest
        ),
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
