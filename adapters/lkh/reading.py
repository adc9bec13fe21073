"""A problem as LKH would read it, from a tsplib95 object or from a file."""

import os
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from adapters.solvers import ONE_VEHICLE
from sparsify_plugin._basics import blaming, read_bytes, whole_number
from sparsify_plugin._runtime import Array
from sparsify_plugin.errors import InputError
from sparsify_plugin.io import decoded, load_as_given
from sparsify_plugin.io.sections import split_sections
from sparsify_plugin.problem import Instance

FLEET_SIZES = ("salesmen", "vehicles")


class Problem(NamedTuple):
    """An instance, with LKH's numbers for its cities."""

    instance: Instance
    nodes: Array  # the number of each city, from 1
    depots: set[float]


def require_one_vehicle(name: str, count: object) -> None:
    """`name` is one of the `FLEET_SIZES`."""
    if count and str(count) != "1":
        raise InputError(f"{name.upper()} is {count}. {ONE_VEHICLE}")


def problem_of(given: Any, scale: Any) -> Problem:
    """From a tsplib95 problem. LKH multiplies lengths by any `scale` before it rounds them."""
    if not hasattr(given, "node_coords"):
        raise InputError("problem must be a tsplib95 problem. For a path, use problem_file.")
    for name in FLEET_SIZES:
        require_one_vehicle(name, getattr(given, name, None))
    points = given.node_coords
    scale = scale or getattr(given, "scale", None)
    if scale and str(given.edge_weight_type).endswith(("_2D", "_3D")):
        factor = whole_number("scale", scale, 1)
        given = copy(given)
        given.node_coords = {node: np.multiply(points[node], factor) for node in points}
    instance = load_as_given(given)
    return Problem(instance, _node_numbers(instance, list(points)), set(given.depots))


def problem_in(path: str | os.PathLike[str], scale: Any) -> Problem:
    """From a file. Only one with a scale needs tsplib95, which is slow to import."""
    with blaming(path):
        text = decoded(read_bytes(path))
        keywords, sections, _ = split_sections(text)
    if scale or "SCALE" in keywords:
        from adapters.lkh.problems import LKHProblem

        return problem_of(LKHProblem.parse(text + "\n"), scale)
    if not sections:
        raise InputError(f"{os.fspath(path)} is not in TSPLIB's format. Use adapters.solve for it.")
    instance = load_as_given(path)
    points, depots = sections.get("NODE_COORD_SECTION"), sections.get("DEPOT_SECTION")
    ids = [] if points is None else [float(words[0]) for _, words in points.rows()]
    return Problem(instance, _node_numbers(instance, ids), set(depots.numbers() if depots else ()))


def _node_numbers(instance: Instance, ids: list[float]) -> Array:
    """Points may be listed in any order. The rows of a matrix have no `ids`."""
    if instance.coordinates is None:
        return np.arange(1, instance.n + 1)
    return np.argsort(np.argsort(ids)) + 1
