"""How many optimal edges each graph loses, and what it costs to build."""

import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from adapters._process.job import new_job
from adapters.solvers.lkh import POPMUSIC
from adapters.solvers.lkh.job import run_lkh, setup_for
from sparsify_plugin import Graph, Instance, load_tour, sparsify
from sparsify_plugin._runtime import Workers
from sparsify_plugin.candidates import Steps
from sparsify_plugin.methods import MethodOptions, auto_edges, build_graph, evolved_edges

from ..cases.finding import named_cases
from ..tables import Table, factor, number
from .suites import FRESH, RECALL

SEEDS = 5
Builder = Callable[[Instance, int], tuple[Graph, float, float]]  # the graph, wall and CPU seconds


def lkh_candidates(
    parameters: Mapping[str, object], instance: Instance, seed: int
) -> tuple[Graph, float, float]:
    """The candidates that LKH makes itself, timed until it says that preprocessing is over."""
    began = time.perf_counter()
    own = {"CANDIDATE_FILE": "own", "TRACE_LEVEL": 1, "SEED": seed + 1, **parameters}
    setup = setup_for(instance, None, None)[1].updated(own)
    with new_job() as job:
        run_lkh(job, setup, Workers(1), lambda line: line.startswith("Preprocessing time"))
        seconds = time.perf_counter() - began
        lines = (job.folder / "own").read_text().splitlines()[1 : instance.n + 1]
    edges = [
        (int(words[0]), int(other)) for words in map(str.split, lines) for other in words[3::2]
    ]
    return Graph.from_edges(instance, np.array(edges) - 1), seconds, job.cpu_seconds


def _timed(build: Callable[[Instance, int], Graph]) -> Builder:
    def timed(instance: Instance, seed: int) -> tuple[Graph, float, float]:
        wall, cpu = time.perf_counter(), time.process_time()
        return build(instance, seed), time.perf_counter() - wall, time.process_time() - cpu

    return timed


def _without(**off: bool) -> Builder:
    return _with_steps("auto", partial(auto_edges, Steps(**off)))


def _with_steps(name: str, method: Any) -> Builder:
    return _timed(
        lambda instance, seed: build_graph(instance, MethodOptions(name, seed), Workers(), method)
    )


def _method(method: str, edges_per_node: float | None = None) -> Builder:
    return _timed(
        lambda instance, seed: sparsify(instance, method, seed, edges_per_node=edges_per_node)
    )


def recall(folder: Path, out: Path) -> Table:
    """Totals over the recall suite; the mean and range over seeds. LKH's sides run once."""
    untrimmed = {**POPMUSIC, "MAX_CANDIDATES": 100, "EXCESS": 1}
    builders: dict[str, Builder] = {
        "LKH default": partial(lkh_candidates, {}),
        "LKH POPMUSIC": partial(lkh_candidates, POPMUSIC),
        "LKH POPMUSIC, untrimmed": partial(lkh_candidates, untrimmed),
        "auto": _method("auto"),
        "auto without frequency cycles": _without(frequency=False),
        "auto without penalties": _without(penalties=False),
        "auto without the tour union": _without(tour_union=False),
        "local, 3 per node": _method("local", 3),
        "local, 5 per node": _method("local", 5),
        "knn, 3 per node": _method("knn", 3),
    }
    return _totals(folder, builders, range(FRESH, FRESH + SEEDS))


def evolved(folder: Path, out: Path) -> Table:
    """The same for the population's graph, without the paper's ranking and with it."""
    ranked = _with_steps("evolved", partial(evolved_edges, Steps()))
    builders = {"evolved": _method("evolved"), "evolved with frequency cycles": ranked}
    return _totals(folder, builders, range(FRESH, FRESH + 3))


def _totals(folder: Path, builders: Mapping[str, Builder], seeds: range) -> Table:
    suite = [
        (case.instance(), load_tour(str(case.tour_file))) for case in named_cases(folder, RECALL)
    ]
    cities, rows, baseline = sum(instance.n for instance, _ in suite), [], None
    for name, build in builders.items():
        build(suite[0][0], 0)
        lost_by = dict.fromkeys(RECALL, 0.0)
        totals = np.zeros((1 if name.startswith("LKH") else len(seeds), 4))
        for seed, total in zip(seeds, totals, strict=False):
            for instance, tour in suite:
                graph, wall, cpu = build(instance, seed)
                lost_by[instance.name] += len(graph.lost_edges(tour)) / len(totals)
                total += len(graph.edges), len(graph.lost_edges(tour)), wall, cpu
        edges, lost, wall, cpu = totals.mean(axis=0)
        baseline = baseline or wall
        spread = f" ({totals[:, 1].min():.0f}-{totals[:, 1].max():.0f})" if len(totals) > 1 else ""
        rows.append(
            {
                "graph": name,
                "edges per node": number(edges / cities),
                "lost": number(lost, 0) + spread,
                "most on": "{}: {:.0f}".format(*max(lost_by.items(), key=lambda item: item[1])),
                "wall s": number(wall),
                "CPU s": number(cpu),
                "vs first row": factor(baseline / wall),
            }
        )
    return rows
