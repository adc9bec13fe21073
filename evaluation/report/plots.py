"""The report's figures."""

import re
from collections.abc import Iterator
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from sparsify_plugin.io import draw

from ..runs import picture
from ..runs.subjects import ALONE, BASELINES, RECALL
from .metrics import geometric_mean, headline, of_experiment
from .names import PAPERS, graph_name, prominence
from .questions import recall_points

MOST_MAPS = 4
MOST_BARS = 10  # instances in the chart of times
_BASELINE_COLOURS = {"full": "#555555", "one_run": "#aaaaaa", "popmusic": "#e08a1e"}
_COLOURS = (
    "#1f5fbf", "#2a9d5c", "#9b4dca", "#d62728", "#17a2b8", "#111111", "#e08a1e", "#e377c2",
    "#8c564b", "#7f7f7f", "#bcbd22",
)  # fmt: skip


class Plot(NamedTuple):
    """A matplotlib figure."""

    name: str  # of its files, and of the question that it answers
    caption: str
    figure: Any


def _for_legend(label: str) -> str:
    """Without folders. It would read dollars as mathematics, and hide a name that begins with _."""
    short = re.sub(r"\S*[/\\]", "", label)
    return re.sub("^_", " _", short.replace("$", r"\$"))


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


def _by_side(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, str]]:
    """Each side's name, its runs and its colour."""
    colours = cycle(_COLOURS)
    for method, own in runs.groupby("method"):
        colour = _BASELINE_COLOURS[method] if method in BASELINES else next(colours)
        yield _for_legend(own["side"].iloc[0]), own, colour


def _seconds_by_side(runs: pd.DataFrame) -> Any:
    """One bar for each side on each instance, from a common floor."""
    axes = _axes("wall seconds (less is better)", "", "x")
    names = list(runs.sort_values("n", kind="stable")["instance"].unique()[:MOST_BARS])
    sides = list(_by_side(runs[runs["instance"].isin(names)]))
    floor = runs["wall"].min() / 2
    height = 0.8 / len(sides)
    for place, (side, own, colour) in enumerate(sides):
        seconds = own.groupby("instance")["wall"].agg(geometric_mean)
        rows = [names.index(name) - 0.4 + (place + 0.5) * height for name in seconds.index]
        axes.barh(rows, seconds - floor, height, floor, color=colour, label=side)
    axes.set_yticks(range(len(names)), [name[:24] for name in names], parse_math=False)
    axes.set(xlim=(floor, None), ylim=(len(names) - 0.5, -0.5))
    if runs["wall"].max() > 200 * floor:
        axes.xaxis.set_major_locator(LogLocator())
    return axes


def _gap_against_time(runs: pd.DataFrame) -> Any:
    """One instance: each run's best length as it falls, and a tick when its graph was ready."""
    axes = _axes("wall seconds", "gap to the reference (%)", "x")
    for side, own, colour in _by_side(runs):
        for count, run in enumerate(own.dropna(subset="length").itertuples()):
            points = [point.split(":") for point in run.trace.split()] + [[run.seconds, run.length]]
            seconds, lengths = np.array(points, float).T
            gaps = run.gap + 100 * (lengths - run.length) / (abs(run.reference_length) or 1)
            seconds = seconds.clip(1e-4)
            label = None if count else side
            axes.step(seconds, gaps, where="post", c=colour, alpha=0.7, label=label)
            axes.plot(seconds[-1], gaps[-1], "o", c=colour, ms=4)
            if run.sparsify_seconds > 0:
                label = None if count else "sparsifying ends"
                axes.axvline(run.sparsify_seconds, c=colour, ls=":", lw=1, label=label)
    axes.set_yscale("symlog", linthresh=0.01, linscale=0.5)
    axes.set_ylim(bottom=min(0, runs["gap"].min()) - 0.002, top=max(axes.get_ylim()[1], 0.1))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    return axes


def _loss_against_density(points: pd.DataFrame) -> Any:
    axes = _axes("edges per node", "lost edges per 1,000 cities", "")
    for (graph, own), colour in zip(points.groupby("graph", sort=False), cycle(_COLOURS)):
        # The user's curve is the thickest. The paper's is dashed, and no other hides it.
        style = "D" if len(own) == 1 else "o--" if graph == PAPERS else "o-"
        axes.plot(
            own["density"],
            1000 * own["lost_edges"] / own["n"],
            style,
            c=colour,
            lw=3 - prominence(graph),
            zorder=4 - prominence(graph),
            label=_for_legend(graph_name(graph)),
            clip_on=False,
        )
    axes.set_yscale("symlog", linthresh=2)
    axes.set_ylim(0, max(axes.get_ylim()[1], 10))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    return axes


def _charts(runs: pd.DataFrame) -> Iterator[tuple[str, str, Any]]:
    """The name, the caption and the axes of each."""
    shown = headline(runs)
    if shown.empty:
        shown = of_experiment(runs, ALONE)
    if shown["method"].nunique() > 1:
        yield shown["experiment"].iloc[0], "The time of each side", _seconds_by_side(shown)
    points = recall_points(runs)
    if len(points) > 1:
        yield RECALL, "Lost edges against density", _loss_against_density(points)
    traced = shown[shown["trace"].str.count(":") > 2]
    largest = traced.sort_values("n", ascending=False, kind="stable")["instance"].unique()
    for count, name in enumerate(largest[:MOST_MAPS], 1):
        axes = _gap_against_time(shown[shown["instance"] == name])
        yield f"gap_{count}", f"Gap against time on {name}", axes


def plots(runs: pd.DataFrame) -> Iterator[Plot]:
    """The charts, then maps of the graphs that lost most."""
    for name, caption, axes in _charts(runs):
        axes.figure.legend(fontsize=8, loc="outside upper center", ncols=2, frameon=False)
        yield Plot(name, caption, axes.figure)
    mapped = runs[runs["picture"] != ""].sort_values("lost_edges", ascending=False, kind="stable")
    for count, row in enumerate(mapped.head(MOST_MAPS).itertuples(), 1):
        drawing = picture.unpack(row.picture)
        caption = f"Map of {row.instance}: the reference tour, and the edges of the {row.side}"
        caption += f", {row.edges_per_node:.2f} per node"
        if len(drawing.points) < row.n:
            caption += f" (a detail of {len(drawing.points):,} cities)"
        yield Plot(f"map_{count}", caption, draw(drawing, ""))
