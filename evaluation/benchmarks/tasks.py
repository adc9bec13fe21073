"""One-way roads and open paths."""

import math
from pathlib import Path
from typing import Any

from adapters.solving.call import solve
from adapters.solving.options import checked_options
from adapters.solving.pipeline import solve_quietly
from sparsify_plugin.io import load

from ..families import generate
from ..runs.measure import warm_up
from ..tables import Table, factor, number
from .sides import elkai_call, percent_above
from .suites import ASYMMETRIC, FRESH

ELKAI_FROM = 100  # cities


def asymmetric(folder: Path, out: Path) -> Table:
    """TSPLIB's ATSP files, from the folder `atsp` beside the other; and a minute for a proof."""
    import elkai

    warm_up("lkh", "auto")
    rows = []
    for name, optimum in ASYMMETRIC.items():
        instance = load(folder.parent / "atsp" / f"{name}.atsp")
        theirs = elkai_call(elkai, instance).wall if instance.n >= ELKAI_FROM else math.nan
        ours = solve(instance, seed=FRESH)
        proof = solve_quietly(
            instance, "auto", checked_options("concorde", FRESH, time_limit=60, certify=True)
        )
        rows.append(
            {
                "instance": name,
                "wall s": number(ours.seconds),
                "gap": number(percent_above(ours.length, optimum), 3, "%"),
                "against elkai": factor(theirs / ours.seconds),
                "certify": proof.status,
                "certify s": number(proof.seconds, 1),
                "proved gap": number(math.nan if proof.gap is None else 100 * proof.gap, 3, "%"),
            }
        )
    return rows


def one_way(folder: Path, out: Path) -> Table:
    """Generated one-way driving times, through elkai's class and through ours."""
    import elkai

    import adapters.elkai

    warm_up("lkh", "auto")
    rows = []
    for n in (200, 500, 1000):
        theirs, ours = (
            elkai_call(side, generate("oneway", n, FRESH)) for side in (elkai, adapters.elkai)
        )
        rows.append(
            {
                "stops": n,
                "elkai s": number(theirs.wall, 1),
                "our s": number(ours.wall),
                "speed-up": factor(theirs.wall / ours.wall),
                "ours longer by": number(percent_above(ours.length, theirs.length), 3, "%"),
            }
        )
    return rows


def paths(folder: Path, out: Path) -> Table:
    """The time of an open path, as a multiple of the closed tour's."""
    warm_up("lkh", "auto")
    rows = []
    for family, n in (("uniform", 100), ("uniform", 1000), ("clustered", 1000), ("road", 500)):
        instances = [generate(family, n, FRESH + seed) for seed in range(3)]
        tasks: list[dict[str, Any]] = [{}, {"closed": False}, {"start": 0, "end": 1}]
        closed, free, pinned = (
            sum(solve(each, seed=FRESH, **task).seconds for each in instances) for task in tasks
        )
        rows.append(
            {
                "instance": f"{family}:{n}",
                "closed s": number(closed / 3),
                "free ends": factor(free / closed),
                "given ends": factor(pinned / closed),
            }
        )
    return rows
