"""The graphs that a comparison judges: a method's, LKH's own candidates, and the user's."""

import re
import runpy
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from adapters._process.job import new_job
from adapters.solvers.lkh.job import run_lkh, setup_for
from sparsify_plugin._basics import METHODS, blaming, read_bytes
from sparsify_plugin._runtime import Array, Workers
from sparsify_plugin.candidates import neighbourhood
from sparsify_plugin.errors import InputError
from sparsify_plugin.io import decode
from sparsify_plugin.methods import MethodOptions, build_graph
from sparsify_plugin.problem import Graph, Instance, edge_lengths, reduce_task, union

from .protocol import LKH_CANDIDATES


def graph_named(name: str, instance: Instance, options: MethodOptions, workers: Workers) -> Graph:
    """`options` apply if it is a method. Raises `OutOfTimeError` at the workers' deadline."""
    if name == LKH_CANDIDATES:
        return lkh_candidates(instance, options.seed, workers)
    if name not in METHODS:
        return own_graph(name, instance)
    return build_graph(
        instance, replace(options, method=name, connect=options.connect or name == "safe"), workers
    )


def lkh_candidates(instance: Instance, seed: int, workers: Workers) -> Graph:
    """What LKH has made when it says that its preprocessing is over."""
    reduction = reduce_task(instance)
    setup = setup_for(reduction.reduced, None, None)[1].updated(
        {"CANDIDATE_FILE": "own", "TRACE_LEVEL": 1, "SEED": seed + 1}
    )
    with new_job() as job:
        run_lkh(job, setup, workers, lambda line: line.startswith("Preprocessing time"))
        workers.check()
        lines = (job.folder / "own").read_text().splitlines()[1 : reduction.reduced.n + 1]
    edges = [
        (int(words[0]), int(other)) for words in map(str.split, lines) for other in words[3::2]
    ]
    return Graph.from_edges(instance, reduction.edges_out(union(np.array(edges) - 1))[0])


@cache
def own_function(name: str) -> Callable[[Instance], Any] | None:
    """The function that FILE.py:NAME or MODULE:NAME stands for; None if `name` is a file's."""
    if not (found := re.fullmatch(r"(.+):(\w+)", name)):
        if "{name}" not in name and not Path(name).is_file():
            raise InputError(
                f"There is no graph {name}. Give a file, FILE.py:FUNCTION or MODULE:FUNCTION."
            )
        return None
    try:
        scope = (
            runpy.run_path(found[1]) if found[1].endswith(".py") else vars(import_module(found[1]))
        )
    except (ImportError, OSError) as error:
        raise InputError(f"Cannot load {found[1]}: {error}. Check the name.") from None
    if not callable(function := scope.get(found[2])):
        raise InputError(f"{found[1]} has no function {found[2]}. Check the name.")
    return function  # type: ignore[no-any-return]


def own_graph(name: str, instance: Instance) -> Graph:
    """From a function of the instance, or from a file, in whose path {name} is the instance's."""
    function = own_function(name)
    found = (
        _from_file(Path(name.replace("{name}", instance.name)))
        if function is None
        else function(instance)
    )
    if not isinstance(found, Graph):
        return Graph.from_edges(instance, found)
    found.require_instance(instance)
    return found


def _from_file(path: Path) -> Graph | Array:
    """A saved graph; or lines that begin with two cities, counted from 0, under any header."""
    if path.suffix == ".npz":
        return Graph.load(path)
    with blaming(path):
        rows = [
            re.split(r"[\s,;]+", line.strip())
            for line in decode(read_bytes(path))[0].splitlines()
            if line.strip()
        ]
        rows = rows[not rows[0][0].isdecimal() or (len(rows[0]) == 2 and len(rows[-1]) > 2) :]
        if not all(len(row) > 1 and row[0].isdecimal() and row[1].isdecimal() for row in rows):
            raise InputError("Each line must begin with two cities, counted from 0. Correct it.")
        return np.array([row[:2] for row in rows], np.int64)


def has_ties(instance: Instance, tour: Array) -> bool:
    """Whether moving one city, or reversing a stretch, leaves the length as it is."""
    reduction = reduce_task(instance)
    space, tour = reduction.reduced.space, reduction.tour_in(tour)
    if (n := len(tour)) < 6:
        return False
    place, (a, c) = np.argsort(tour), neighbourhood(space, Workers(1)).edges.T
    before, after = np.roll(tour, 1)[place], np.roll(tour, -1)[place]
    apart = np.minimum((place[a] - place[c]) % n, (place[c] - place[a]) % n) > 1

    def total(*pairs: tuple[Array, Array]) -> Any:
        return sum(edge_lengths(space, np.column_stack(pair)) for pair in pairs)

    moves = [
        total((a, c), (side[a], side[c])) - total((a, side[a]), (c, side[c]))
        for side in (before, after)
    ]
    moves.append(
        total((before[a], after[a]), (c, a), (a, after[c]))
        - total((before[a], a), (a, after[a]), (c, after[c]))
    )
    return bool((np.array(moves)[:, apart] == 0).any())
