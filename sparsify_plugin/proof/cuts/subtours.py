"""Finding subtour constraints that are violated, or nearly tight.

A tour enters and leaves every set S of cities, so the edges that cross S add up to 2 or more.
The slack of S is half that sum, less 1. The set with the least slack is a minimum cut.

The search shrinks the graph. It begins with each path of whole edges as one group of cities, and
then joins two groups at a time, until two are left. Each group that it forms is a candidate for S.
No violated set is lost, because the two groups are chosen by one of these rules:

- If the edges between them carry at least half of all that leaves one of them, then moving that
  one to the other's side never makes a cut larger (Padberg and Rinaldi, 1990).
- If no pair is like that, the groups are ordered by maximum adjacency. No cut between the last two
  is smaller than that around the last one alone (Stoer and Wagner, 1997), which has been tried.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Const, Int, Matrix, Paired, Vector, find_root, inlined, kernel
from .store import NO_CUTS, SUBTOUR_MARK, Cuts, first_cuts, room_for, write_runs

VIOLATED = -1e-5  # a slack below this is no rounding error
WINDOW = 400  # cities; the dense tables take longer per city in a larger one
_NEGLIGIBLE = 1e-7  # a value this close to 0 or 1 counts as whole
_ENOUGH = 4  # violated sets, after which the slower second rule is left out


class Window(NamedTuple):
    """Some cities, numbered from 0, and their edges. The next number is that of the outside."""

    cities: Const[Vector[np.int32]]  # ascending
    has_outside: bool
    ends: Const[Paired[Matrix[np.uint32]]]  # by their numbers in the window
    pairs: Const[Paired[Matrix[np.int32]]]  # the same edges, as the point has them
    values: Const[Vector[np.float64]]


class Subtours(NamedTuple):
    """Sets of cities, with the slacks of their subtour constraints."""

    sets: Matrix[np.bool_]  # a row for each set, and a column for each city
    slacks: Vector[np.float64]


class _Groups(NamedTuple):
    """The shrunk graph. While k groups are left, their numbers are 0 to k - 1."""

    of_city: Vector[np.uint32]
    size: Vector[np.int64]  # in cities
    leaving: Vector[np.float64]  # the sum of the edges that leave each group
    between: Matrix[np.float64]  # the sum of the edges between each two groups
    links: Matrix[np.uint32]  # the cities of each edge that may still join different groups


def find_subtours(
    n: int, ends: Matrix[np.uint32], values: Vector[np.float64], tight: float, outside: bool = False
) -> Subtours:
    """Sets of three or more cities whose slack is below `tight`; a violated one, if there is any.

    A set and its complement give the same constraint, and the smaller is returned. With `outside`,
    city n - 1 stands for everything outside a window, and the side without it is returned.
    """
    room = Subtours(np.empty((2 * n, n), bool), np.empty(2 * n))
    count = _shrink(ends, values, tight, outside, room)
    return Subtours(room.sets[:count], room.slacks[:count])


def violated_among(subtours: Subtours, below: float, cities: Vector[np.int32]) -> Cuts:
    """The cuts of the sets whose slack is `below`. Their columns stand for these `cities`."""
    violated = (subtours.slacks < below).nonzero()[0]
    if not len(violated):
        return NO_CUTS
    room = room_for(len(violated), len(violated) * len(cities), 0)
    _write_cuts(subtours.sets, violated, cities, room)
    return first_cuts(room, len(violated))


@kernel
def _write_cuts(
    sets: Const[Matrix[np.bool_]],
    chosen: Const[Vector[np.int64]],
    cities: Const[Vector[np.int32]],
    cuts: Cuts,
) -> None:
    marks = np.empty(len(cities), np.uint64)
    for c in range(len(chosen)):
        members = sets[chosen[c]]
        for a in range(len(cities)):
            marks[a] = SUBTOUR_MARK * members[a]
        write_runs(cities, marks, cuts, c)


@kernel
def _shrink(
    ends: Const[Matrix[np.uint32]],
    values: Const[Vector[np.float64]],
    tight: float,
    outside: bool,
    found: Subtours,
) -> int:
    """Fill the first rows of `found`, and return their number."""
    n = found.sets.shape[1]
    of_city = np.empty(n, np.uint32)
    k = _number_paths(ends, values, n - outside, np.empty(n, np.uint32), of_city)
    links = np.empty((len(ends), 2), np.uint32)
    groups = _Groups(of_city, np.zeros(k, np.int64), np.zeros(k), np.zeros((k, k)), links)
    link_count = _add_up_edges(groups, ends, values)
    adjacency = np.empty(k)

    # A path is tight just because its edges are whole, so only a closed one is of interest.
    count = 0
    for group in range(k):
        count += _note_set(groups, group, VIOLATED, outside, found, count)
    violated = count

    while k > 2:
        s, t, link_count = _safe_pair(groups, link_count)
        if s == t:
            if violated >= _ENOUGH:
                break
            s, t = _last_two_by_adjacency(groups, k, adjacency)
        joined = min(s, t)
        _join(groups, k, joined, max(s, t))
        k -= 1
        if _note_set(groups, joined, tight, outside, found, count):
            violated += found.slacks[count] < VIOLATED
            count += 1
    return count


@inlined
def _number_paths(
    ends: Const[Matrix[np.uint32]],
    values: Const[Vector[np.float64]],
    inside: Int,
    parent: Vector[np.uint32],
    path_of_city: Vector[np.uint32],
) -> int:
    """Number the paths of whole edges among the cities below `inside`, and count them."""
    n = len(parent)
    for a in range(n):
        parent[a] = a
    for e in range(len(ends)):
        if values[e] > 1 - _NEGLIGIBLE and max(ends[e, 0], ends[e, 1]) < inside:
            parent[find_root(parent, ends[e, 0])] = find_root(parent, ends[e, 1])
    count = 0
    for a in range(n):
        if parent[a] == a:
            path_of_city[a] = count
            count += 1
    for a in range(n):
        path_of_city[a] = path_of_city[find_root(parent, np.uint32(a))]
    return count


@inlined
def _add_up_edges(
    groups: _Groups, ends: Const[Matrix[np.uint32]], values: Const[Vector[np.float64]]
) -> int:
    """Fill in the first shrunk graph, and return its number of links."""
    for a in range(len(groups.of_city)):
        groups.size[groups.of_city[a]] += 1
    count = 0
    for e in range(len(ends)):
        if values[e] <= _NEGLIGIBLE:
            continue
        s, t = groups.of_city[ends[e, 0]], groups.of_city[ends[e, 1]]
        if s != t:
            groups.between[s, t] += values[e]
            groups.between[t, s] += values[e]
            groups.leaving[s] += values[e]
            groups.leaving[t] += values[e]
            groups.links[count, 0] = ends[e, 0]
            groups.links[count, 1] = ends[e, 1]
            count += 1
    return count


@inlined
def _safe_pair(groups: _Groups, link_count: Int) -> tuple[int, int, int]:
    """The two groups that best meet the rule of Padberg and Rinaldi, or (0, 0) if none do.

    Links within one group are dropped on the way. The third result is how many are left.
    """
    best_s = best_t = kept = 0
    best_margin = -1e-6
    for link in range(link_count):
        a, b = groups.links[link, 0], groups.links[link, 1]
        s, t = groups.of_city[a], groups.of_city[b]
        if s == t:
            continue
        groups.links[kept, 0] = a
        groups.links[kept, 1] = b
        kept += 1
        margin = 2 * groups.between[s, t] - min(groups.leaving[s], groups.leaving[t])
        if margin > best_margin:
            best_margin = margin
            best_s, best_t = s, t
    return best_s, best_t, kept


@inlined
def _last_two_by_adjacency(
    groups: _Groups, k: Int, adjacency: Vector[np.float64]
) -> tuple[int, int]:
    """The last two in an order that always takes the group most tightly tied to those before it."""
    for group in range(k):
        adjacency[group] = 0.0
    second_last = last = following = 0
    for _ in range(k):
        second_last, last = last, following
        adjacency[last] = -np.inf  # so that it is never taken again
        largest = -1.0
        for group in range(k):
            adjacency[group] += groups.between[last, group]
            if adjacency[group] > largest:
                largest = adjacency[group]
                following = group
    return second_last, last


@inlined
def _join(groups: _Groups, k: Int, s: Int, t: Int) -> None:
    """Group s takes in group t, where s < t. The last of the k groups then gets the number t."""
    between = groups.between
    last = k - 1
    groups.leaving[s] += groups.leaving[t] - 2 * between[s, t]
    groups.size[s] += groups.size[t]
    # Writing down a column is slow, so both loops skip the entries that would not change.
    for group in range(k):
        if between[t, group] != 0:
            between[s, group] += between[t, group]
            between[group, s] = between[s, group]

    groups.leaving[t] = groups.leaving[last]
    groups.size[t] = groups.size[last]
    for group in range(last):
        if between[t, group] != between[last, group]:
            between[t, group] = between[last, group]
            between[group, t] = between[last, group]
    for a in range(len(groups.of_city)):
        old = groups.of_city[a]
        groups.of_city[a] = s if old == t else (t if old == last else old)


@inlined
def _note_set(
    groups: _Groups, group: Int, below: float, outside: bool, found: Subtours, row: Int
) -> bool:
    """Write the group into a row of `found` if its slack is `below`; return whether it was."""
    n = len(groups.of_city)
    slack = groups.leaving[group] / 2 - 1
    size = groups.size[group]
    complement = groups.of_city[n - 1] == group if outside else 2 * size > n
    if slack >= below or (n - size if complement else size) < 3:
        return False
    members = found.sets[row]
    for a in range(n):
        members[a] = (groups.of_city[a] == group) != complement
    found.slacks[row] = slack
    return True
