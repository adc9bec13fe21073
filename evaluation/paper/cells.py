"""Each published figure of an instance, with ours beside it."""

import math
from collections.abc import Iterator
from importlib.resources import files
from typing import Any, NamedTuple

import pandas as pd

from sparsify_plugin import Instance
from sparsify_plugin._runtime import Array

from .runs import Step, steps, until_stop

NOISY_IN_TABLES_2_TO_4 = ("si175", "brg180", "si535")  # the paper added noise to these alone


class TableCell(NamedTuple):
    """One figure of one table. `cycle` is 0 where the table has no column per cycle."""

    table: int
    figure: str
    cycle: int
    ours: float
    paper: float


def published() -> pd.DataFrame:
    """The paper's figures, one row per instance."""
    with files(__package__).joinpath("published.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, comment="#", index_col="instance")


def _sparsest(run: list[Step], most_lost: int) -> Step:
    return [run[0], *(step for step in run if step.lost <= most_lost)][-1]


def instance_cells(
    name: str, instance: Instance, tour: Array, samples: int | str, paper: Any
) -> Iterator[TableCell]:
    """All cells of the instance whose row of `published` is `paper`."""
    n, table = instance.n, int(paper["table"])
    edges, lost = (list(map(int, paper[key].split())) for key in ("edges", "lost"))
    cycles = range(paper["first_cycle"], paper["first_cycle"] + len(edges))
    run = list(steps(instance, tour, samples, name in NOISY_IN_TABLES_2_TO_4, cycles[-1]))
    for cycle, their_edges, their_lost in zip(cycles, edges, lost, strict=True):
        yield TableCell(table, "edges", cycle, run[cycle - 1].edges, their_edges)
        yield TableCell(table, "lost", cycle, run[cycle - 1].lost, their_lost)
    chosen = _sparsest(run, 2 if table == 4 else 1).edges
    yield TableCell(table, "c", 0, round(chosen / n, 3), paper["c"])
    yield TableCell(table, "d", 0, round(2 * chosen / n), paper["d"])

    kept = _sparsest(run, 1)
    stop, beyond = until_stop(instance, tour, samples)
    ours: dict[int, dict[str, float]] = {
        5: {"k": kept.cycle, "edges": kept.edges, "n_log_n": int(n * math.log2(n))},
        6: {**_stop_figures(stop), "c": round(stop.edges / n, 3), "d": round(2 * stop.edges / n)},
        7: {**_stop_figures(beyond), "d": round(2 * beyond.edges / n)},
    }
    for number, figures in ours.items():
        for figure, value in figures.items():
            yield TableCell(number, figure, 0, value, paper[f"t{number}_{figure}"])


def _stop_figures(step: Step) -> dict[str, float]:
    return {
        "k": step.cycle,
        "third": step.edges // 3,
        "below_3": step.below_three,
        "lost": step.lost,
    }
