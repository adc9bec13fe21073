"""EAX's AB-cycles: the edges in which two tours differ, taking A's and B's in turn."""

import numpy as np

from ..._runtime import Array, Int, below, inlined, routine
from ...problem import Space, distance
from .workspace import Workspace


@inlined
def _differences(workspace: Workspace, other: Array) -> Int:
    """List the places where tour `other` leaves A, with the edges that either tour has alone."""
    place, spare, n, count = workspace.place, workspace.spare, len(other), 0
    u, p = place[other[n - 2]], place[other[n - 1]]
    for i in range(n):
        v = place[np.uint32(other[i])]
        if abs(u - p) + abs(v - p) != 2:
            x, y, a = (p or n) - 1, (p + 1 if p + 1 < n else 0), np.uint32(p)
            own, foreign = np.uint32(x != u and x != v), np.uint32(u != x and u != y)
            spare[a, 0, 0], spare[a, 1, 0] = x, u
            spare[a, 0, own], spare[a, 1, foreign] = y, v
            spare[a, 0, 2] = spare[a, 1, 2] = own + (y != u and y != v)
            workspace.active[count] = p
            count += spare[a, 0, 2] > 0
        u, p = p, v
    return count


@inlined
def _use_up(spare: Array, a: Int, side: Int, b: Int) -> None:
    spare[a, side, 2] -= 1
    spare[a, side, 0] = spare[a, side, np.uint32(spare[a, side, 0] == b)]


@routine
def ab_cycles(workspace: Workspace, other: Array, stream: Array) -> Int:
    """Fill `walk` and `starts`, and return the number of cycles. Each begins with an edge of A.

    A random trail follows A and B in turn. Whenever it meets itself in step, that loop is cut off.
    """
    spare, seen, trail, starts = workspace.spare, workspace.seen, workspace.trail, workspace.starts
    active, count, cycles = workspace.active, _differences(workspace, other), 0
    starts[0] = 0
    for i in range(count):
        if not spare[active[i], 0, 2]:
            continue
        first, depth = active[i], 0
        trail[0], seen[first, 0] = first, 0
        while depth or spare[first, 0, 2]:
            a, side = np.uint32(trail[depth]), depth & 1
            b = np.uint32(spare[a, side, below(stream, 2) if spare[a, side, 2] == 2 else 0])
            _use_up(spare, a, side, b)
            _use_up(spare, b, side, a)
            depth += 1
            trail[depth], back = b, seen[b, depth & 1]
            if back < 0:
                seen[b, depth & 1] = depth
                continue
            for j in range(depth - back):
                workspace.walk[starts[cycles] + j] = trail[back + (back & 1) + j]
            for j in range(back + 1, depth):
                seen[trail[j], j & 1] = -1
            starts[cycles + 1], cycles, depth = starts[cycles] + depth - back, cycles + 1, back
        seen[first, 0] = -1
    return cycles


@inlined
def cycle_gain(space: Space, order: Array, workspace: Workspace, cycle: Int) -> float:
    """How much shorter B's edges in a cycle are than A's."""
    first, stop, walk = workspace.starts[cycle], workspace.starts[cycle + 1], workspace.walk
    gain, sign, a = 0.0, -1.0, np.uint32(order[walk[stop - 1]])
    for j in range(first, stop):
        b = np.uint32(order[np.uint32(walk[j])])
        gain += sign * distance(space, a, b)
        a, sign = b, -sign
    return gain
