"""Reading versions 1 and 2 of a proof of optimality, which speak of nodes and list sets in full.

The result is checked like any other proof, so nothing here has to be trusted.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._runtime import Array
from .reading import checking, columns, require, wholes


def as_version_3(certificate: Mapping[str, Any], order: Array) -> dict[str, Any]:
    """The same proof in the places of `order`. Along a good tour, a set is just a few runs."""
    place = np.argsort(order)
    with checking("The cuts"):
        cuts = [_cut(about, place) for about in certificate["cuts"]]
    with checking("The costs"):
        potentials = _by_place(certificate["potentials"], order.tolist())
    with checking("The tree"):
        steps = _steps(certificate["steps"], order.tolist(), place)
    changed = {"order": order.tolist(), "potentials": potentials, "cuts": cuts, "steps": steps}
    return {**certificate, **changed}


def _by_place(of_nodes: Any, order: list[int]) -> list[Any]:
    require(len(of_nodes) == len(order), "there must be one value for each node")
    return [of_nodes[node] for node in order]


def _cut(about: Mapping[str, Any], place: Array) -> dict[str, Any]:
    # Twice a subtour constraint, halved, is that constraint.
    teeth = [about["subtour"]] * 2 if "subtour" in about else about["subtours"]
    marks = np.zeros(len(place), np.int64)
    for bit, members in enumerate([about.get("degrees", ()), *teeth]):
        marks[place[wholes(members, 0, len(place))]] |= 1 << bit
    borders = np.flatnonzero(np.diff(marks, prepend=0, append=0))
    runs = np.column_stack((borders[:-1], borders[1:], marks[borders[:-1]]))
    edges = place[columns(about.get("edges", ()), 2, len(place))].T
    return {"runs": runs[runs[:, 2] != 0].tolist(), "edges": edges.tolist()}


def _steps(steps: Any, order: list[int], place: Array) -> list[dict[str, Any]]:
    changed = []
    for step in steps:
        if "edge" in step:
            edge = place[wholes(step["edge"], 0, len(place))].tolist()
            changed.append(step | {"edge": edge, "steps": _steps(step["steps"], order, place)})
        else:
            changed.append(step | {"degree_duals": _by_place(step["degree_duals"], order)})
    return changed
