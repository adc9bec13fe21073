"""The user's own graphs: where they come from, and whether they have changed."""

import hashlib
import inspect
import re
import runpy
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sparsify_plugin import Graph, InputError, Instance
from sparsify_plugin._basics import blaming, read_bytes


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
    is_file = home.endswith(".py")
    # It imports what lies beside it, as it would when Python runs it.
    sys.path.append(str(Path(home).resolve().parent if is_file else Path.cwd()))
    try:
        scope = runpy.run_path(home) if is_file else vars(import_module(home))
    except Exception as error:  # the user's code may raise anything
        raise InputError(f"Cannot load {home}: {error}. Check its name and its code.") from None
    function = scope.get(function_name)
    if not callable(function):
        raise InputError(f"{home} has no function {function_name}. Check the name.")
    return function  # type: ignore[no-any-return]


def own_graph(name: str, instance: Instance) -> Graph:
    """From a function of the instance, or from a file, in whose path {name} is the instance's."""
    function = own_function(name)
    if function is None:
        path = Path(name.replace("{name}", instance.name))
        found = Graph.load(path) if path.suffix == ".npz" else _from_text(path, instance)
    else:
        found = function(instance)
    if not isinstance(found, Graph):
        return Graph.from_edges(instance, found)
    found.require_instance(instance)
    return found


def _from_text(path: Path, instance: Instance) -> Graph:
    """Lines that begin with two cities, counted from 0. A header may name a column "score"."""
    with blaming(path):
        lines = read_bytes(path).decode("utf-8-sig", "replace").splitlines()
        rows = [re.split(r"[\s,;]+", line.strip()) for line in lines if line.strip()]
        header = rows.pop(0) if rows and _has_header(rows) else []
        if not rows:
            raise InputError("It lists no edge. Give one on each line.")
        if not all(len(row) > 1 and row[0].isdecimal() and row[1].isdecimal() for row in rows):
            raise InputError("Each line must begin with two cities, counted from 0. Correct it.")
        scores = None
        if "score" in header:
            scores = [dict(zip(header, row, strict=False)).get("score") for row in rows]
        return Graph.from_edges(instance, np.array([row[:2] for row in rows], np.int64), scores)


def _has_header(rows: list[list[str]]) -> bool:
    """The names of columns, or the two counts that begin Concorde's list of edges and lengths."""
    are_counts = len(rows[0]) == 2 and len(rows[-1]) > 2
    return are_counts or not rows[0][0].isdecimal()


class Version(NamedTuple):
    """A user's graph on one instance, as it is now."""

    digest: str = ""
    is_scored: bool = False  # whether its edges have another rank than by length


def version_of(name: str, instance: Instance) -> Version:
    """The digest covers the graph, which a model's weights may change; and the code, for its time.

    If the function fails, the runs report that.
    """
    try:
        graph = own_graph(name, instance)
    except Exception:
        return Version()
    digest = hashlib.sha256(graph.edges.tobytes() + graph.scores.tobytes())
    for path in _code_of(name):
        digest.update(path.read_bytes())
    return Version(digest.hexdigest()[:16], not np.array_equal(graph.scores, -graph.weights))


def _code_of(name: str) -> list[Path]:
    """The Python files in the folder of a function."""
    if own_function(name) is None:
        return []
    home = name.rpartition(":")[0]
    path = home if home.endswith(".py") else inspect.getfile(import_module(home))
    return sorted(file for file in Path(path).parent.glob("*.py") if file.is_file())
