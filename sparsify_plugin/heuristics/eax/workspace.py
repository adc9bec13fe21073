"""One thread's scratch space for crossing a tour A with a tour B.

Cities go by their place in A here. A's edges are then (p, p + 1), and cost nothing to set up.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._runtime import Cube, Int, Matrix, Vector, inlined


class Workspace(NamedTuple):
    """Between crossings, `link` is the cycle 0, 1, 2, ... and `seen` is all -1."""

    place: Vector[np.int32]  # of each city
    link: Matrix[np.int32]  # (n, 2): the neighbours in the child
    journal: Matrix[np.int32]  # (place, side, old, new) for each change of `link`
    spare: Cube[np.int32]  # for A and for B, up to two edges that the other lacks, and a count
    seen: Matrix[np.int32]  # (n, 2): the even and the odd step at which the trail was here
    stamp: Vector[np.int64]  # marks the subtour being joined; the last entry is the mark in use
    active: Vector[np.int32]  # the places at which the tours differ
    trail: Vector[np.int32]
    walk: Vector[np.int32]  # the AB-cycles, one after the other
    starts: Vector[np.int32]  # of each cycle in `walk`
    cuts: Vector[np.int32]  # sorted: A's edge (p, p + 1) is gone; segment s ends at cuts[s]
    segment: Vector[np.int32]  # of each place at a cut
    root: Vector[np.int32]  # joins the segments into subtours
    size: Vector[np.int32]


def new_workspace(n: int) -> Workspace:
    """Room for tours of `n` cities."""
    places = np.arange(n, dtype=np.int32)
    lists: Any = np.empty((8, 2 * n + 2), np.int32)
    return Workspace(
        np.empty(n, np.int32),
        np.column_stack(((places - 1) % n, (places + 1) % n)),
        np.empty((6 * n + 8, 4), np.int32),
        np.empty((n, 2, 3), np.int32),
        np.full((n, 2), -1, np.int32),
        np.zeros(n + 1, np.int64),
        *lists,
    )


@inlined
def relink(workspace: Workspace, top: Int, a: Int, old: Int, new: Int) -> Int:
    """Make A's neighbour `old` into `new`; return the journal's new length."""
    side, journal = np.int64(workspace.link[a, 0] != old), workspace.journal
    journal[top, 0], journal[top, 1], journal[top, 2], journal[top, 3] = a, side, old, new
    workspace.link[a, side] = new
    return top + 1


@inlined
def undo(workspace: Workspace, top: Int) -> None:
    """Take back the first `top` changes in the journal."""
    journal = workspace.journal
    for i in range(top - 1, -1, -1):
        workspace.link[np.uint32(journal[i, 0]), np.uint32(journal[i, 1])] = journal[i, 2]
