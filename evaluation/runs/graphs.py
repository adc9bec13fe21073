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
from adapters.solvers.lkh.job import run_lkh
from sparsify_plugin._basics import METHODS, blaming, read_bytes
from sparsify_plugin._runtime import Array, Workers
from sparsify_plugin.errors import InputError
from sparsify_plugin.graphs.methods import MethodOptions, build_graph
from sparsify_plugin.io import decode
from sparsify_plugin.io.solver_files.lkh import setup_for
from sparsify_plugin.problem import Graph, Instance, edge_lengths, reduce_task, union
from sparsify_plugin.search.candidates import neighbourhood

from .protocol import LKH_CANDIDATES


def graph_named(name: str, instance: Instance, options: MethodOptions, workers: Workers) -> Graph:
    """`options` apply if it is a method. Raises `OutOfTimeError` at the workers' deadline."""
    if name == LKH_CANDIDATES:
        return lkh_candidates(instance, options.seed, workers)
    if name not in METHODS:
        return own_graph(name, instance)
    connect = options.connect or name == "safe"
    return build_graph(instance, replace(options, method=name, connect=connect), workers)


def lkh_lists(instance: Instance, seed: int, workers: Workers) -> list[list[int]]:
    """Each city's candidates by alpha-nearness, when LKH says that its preprocessing is over.

    The instance must be closed and symmetric.
    """
    _, setup = setup_for(instance, None, None)
    setup = setup.updated({"CANDIDATE_FILE": "own", "TRACE_LEVEL": 1, "SEED": seed + 1})
    with new_job() as job:
        run_lkh(job, setup, workers, lambda line: line.startswith("Preprocessing time"))
        workers.check()
        lines = (job.folder / "own").read_text().splitlines()[1 : instance.n + 1]
    # A line has the city, its parent in the tree, a count, and then each candidate and its alpha.
    return [[int(word) - 1 for word in line.split()[3::2]] for line in lines]


def lkh_candidates(instance: Instance, seed: int, workers: Workers) -> Graph:
    """The edges of `lkh_lists`, for any kind of instance."""
    reduction = reduce_task(instance)
    lists = lkh_lists(reduction.reduced, seed, workers)
    edges = [(city, other) for city, others in enumerate(lists) for other in others]
    return Graph.from_edges(instance, reduction.edges_out(union(np.array(edges)))[0])


@cache
def own_function(name: str) -> Callable[[Instance], Any] | None:
    """The function that FILE.py:NAME or MODULE:NAME stands for; None if `name` is a file's."""
    found = re.fullmatch(r"(.+):(\w+)", name)
    if found is None:
        if "{name}" not in name and not Path(name).is_file():
            raise InputError(
                f"There is no graph {name}. Give a file, FILE.py:FUNCTION or MODULE:FUNCTION."
            )
        return None
    home, function_name = found.groups()
    try:
        scope = runpy.run_path(home) if home.endswith(".py") else vars(import_module(home))
    except (ImportError, OSError) as error:
        raise InputError(f"Cannot load {home}: {error}. Check the name.") from None
    function = scope.get(function_name)
    if not callable(function):
        raise InputError(f"{home} has no function {function_name}. Check the name.")
    return function  # type: ignore[no-any-return]


def own_graph(name: str, instance: Instance) -> Graph:
    """From a function of the instance, or from a file, in whose path {name} is the instance's."""
    function = own_function(name)
    if function is None:
        found = _from_file(Path(name.replace("{name}", instance.name)))
    else:
        found = function(instance)
    if not isinstance(found, Graph):
        return Graph.from_edges(instance, found)
    found.require_instance(instance)
    return found


def _from_file(path: Path) -> Graph | Array:
    """A saved graph; or lines that begin with two cities, counted from 0, under any header."""
    if path.suffix == ".npz":
        return Graph.load(path)
    with blaming(path):
        lines = [line.strip() for line in decode(read_bytes(path))[0].splitlines()]
        rows = [re.split(r"[\s,;]+", line) for line in lines if line]
        if rows and _has_header(rows):
            rows = rows[1:]
        if not rows:
            raise InputError("It lists no edge. Give one on each line.")
        if not all(len(row) > 1 and row[0].isdecimal() and row[1].isdecimal() for row in rows):
            raise InputError("Each line must begin with two cities, counted from 0. Correct it.")
        return np.array([row[:2] for row in rows], np.int64)


def _has_header(rows: list[list[str]]) -> bool:
    """The names of columns, or the two counts that begin Concorde's list of edges and lengths."""
    are_counts = len(rows[0]) == 2 and len(rows[-1]) > 2
    return are_counts or not rows[0][0].isdecimal()


def has_ties(instance: Instance, tour: Array) -> bool:
    """Whether moving one city, or reversing a stretch, leaves the length as it is.

    Each move is one that brings in an edge AC between near cities.
    """
    reduction = reduce_task(instance)
    space, tour = reduction.reduced.space, reduction.tour_in(tour)
    n = len(tour)
    if n < 6:
        return False
    place = np.argsort(tour)
    before, after = np.roll(tour, 1)[place], np.roll(tour, -1)[place]
    edges = neighbourhood(space, Workers(1)).edges
    a, c = edges[(after[edges[:, 0]] != edges[:, 1]) & (before[edges[:, 0]] != edges[:, 1])].T

    def total(*pairs: tuple[Array, Array]) -> Any:
        return sum(edge_lengths(space, np.column_stack(pair)) for pair in pairs)

    for side in (before, after):
        if (total((a, c), (side[a], side[c])) == total((a, side[a]), (c, side[c]))).any():
            return True
    with_a_moved = total((before[a], after[a]), (c, a), (a, after[c]))
    return bool((with_a_moved == total((before[a], a), (a, after[a]), (c, after[c]))).any())
