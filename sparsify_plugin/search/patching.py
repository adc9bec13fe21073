"""A tour over scarce roads: cover the cities with subtours, and patch those (Karp, 1979).

On a sparse network, local search leaves gaps that no short move can close. Here a gap is closed
along an *alternating path*, which adds a road, drops a link at its far end, adds a road there, and
so on, until it reaches another city that lacks a link. That gives every city two links, but makes
subtours. Two subtours become one wherever two of their links can be exchanged for two roads.
Where none can, a road between them is forced in, and the two gaps are closed as before. If that
path keeps off the largest subtour, this subtour can only grow. So such paths are tried first: they
take in even a one-way subtour that runs the wrong way round.

This may fail although there is a tour, as any quick method must.
"""

from typing import NamedTuple

import numpy as np

from .._runtime import (
    Array,
    Int,
    Matrix,
    Vector,
    Workers,
    below,
    find_root,
    inlined,
    kernel,
    routine,
    spans,
)
from ..problem import distance, edge_lengths, fixed_table, is_fixed, tour_edges
from .local_search.array_tour import steps_per_piece
from .local_search.candidate_lists import CandidateLists

NOBODY = -1
GAINS, LOSES, ON_PATH = range(3)  # a path comes to a city by a new link, or by one that it drops
MOST_MOVES = 20  # of a gap that no path closes
PATIENCE = 1000  # forced roads in a row, after which the largest subtour has set no record
SPLICING_EVERY = 50  # forced roads; a splice that fails has searched a whole region


class Cover(NamedTuple):
    """The links of each city, and room for the search of an alternating path."""

    links: Matrix[np.int32]  # two for each city, or NOBODY
    subtour: Vector[np.int32]  # disjoint sets
    in_largest: Vector[np.bool_]  # of the subtours
    seen_in: Matrix[np.int64]  # by city and role: the number of the last search that has used it
    reached_from: Matrix[np.int32]  # by city and role: the one before it on the path
    queue: Vector[np.int32]
    searches: Vector[np.int64]  # one number


def patched_edges(
    lists: CandidateLists, tour: Array, stream: Array, workers: Workers
) -> Array | None:
    """The edges of a tour like `tour`, without its missing roads; None if none is found in time.

    `lists` has the roads between nodes, which may be added.
    """
    n, edges = len(tour), tour_edges(tour)
    roads = edges[edge_lengths(lists.space, edges) < lists.space.missing]
    links = fixed_table(n, roads) if len(roads) else np.full((n, 2), NOBODY, np.int32)
    cover = Cover(
        links=links,
        subtour=np.empty(n, np.int32),
        in_largest=np.zeros(n, bool),
        seen_in=np.zeros((n, 3), np.int64),
        reached_from=np.empty((n, 2), np.int32),
        queue=np.empty(n, np.int32),
        searches=np.zeros(1, np.int64),
    )
    for cities in spans(n, steps_per_piece(10 * n)):
        if workers.late or not _close_gaps(lists, cover, cities, stream):
            return None
    if not _join_subtours(lists, cover, stream, workers):
        return None
    return np.column_stack((np.repeat(np.arange(n), 2), links.ravel()))


def _join_subtours(lists: CandidateLists, cover: Cover, stream: Array, workers: Workers) -> bool:
    """Return whether only one is left.

    A forced road is taken back if it shrinks the largest subtour by much. That subtour may lose one
    city for each turn since it last set a record.
    """
    n = len(cover.links)
    record = largest = _patch(lists, cover)
    idle = turn = 0
    while largest < n and idle < PATIENCE and not workers.late:
        changing = cover.links, cover.subtour, cover.in_largest
        saved = [each.copy() for each in changing]
        after = None  # if a gap stays open
        if turn % SPLICING_EVERY == 0:
            after = _grow_largest(lists, cover, workers)
        elif _force_road(lists, cover, stream):
            after = _patch(lists, cover)
        if after is not None and after >= largest - idle:
            largest = after
        else:
            for own, before in zip(changing, saved, strict=True):
                own[:] = before
        idle = 0 if largest > record else idle + 1
        record = max(record, largest)
        turn += 1
    return largest == n


def _grow_largest(lists: CandidateLists, cover: Cover, workers: Workers) -> int:
    """Splice other cities into the largest subtour while that succeeds, and return its size."""
    n = len(cover.links)
    pieces = spans(n, steps_per_piece(100 * n))
    while sum(_splice_at(lists, cover, cities) for cities in pieces if not workers.late):
        pass
    return _patch(lists, cover)


@inlined
def _relink(links: Matrix[np.int32], a: Int, old: Int, new: Int) -> None:
    """Replace one of A's links. Either may be NOBODY."""
    links[a, 0 if links[a, 0] == old else 1] = new


@inlined
def _has_link(links: Matrix[np.int32], a: Int, b: Int) -> bool:
    return bool(links[a, 0] == b or links[a, 1] == b)


@routine
def _close_gap(lists: CandidateLists, cover: Cover, start: Int, keeps_off_largest: bool) -> bool:
    """Give `start` one more link, along the alternating path of the fewest roads.

    The path avoids cities that are marked with the present search's number.
    """
    links, _, _, seen_in, reached_from, queue, searches = cover
    search = searches[0]
    seen_in[start, :] = search
    queue[0] = start
    done, size = 0, 1
    while done < size:
        a = queue[done]
        done += 1
        for slot in range(lists.start[a], lists.start[a + 1]):
            b = np.int32(lists.city[slot])
            if seen_in[b, GAINS] == search or _has_link(links, a, b):
                continue
            seen_in[b, GAINS] = search
            reached_from[b, GAINS] = a
            if _has_link(links, b, np.int32(NOBODY)) and _is_simple(cover, start, b):
                _swap_along_path(cover, start, b)
                return True
            if keeps_off_largest and cover.in_largest[b]:
                continue
            for c in links[b]:
                if c == NOBODY or is_fixed(lists.space, b, c):
                    continue
                if seen_in[c, LOSES] != search:
                    seen_in[c, LOSES] = search
                    reached_from[c, LOSES] = b
                    queue[size] = c
                    size += 1
    return False


@inlined
def _is_simple(cover: Cover, start: Int, end: Int) -> bool:
    """Whether the path to `end` has no city in both roles, as it can round an odd cycle."""
    mark = -cover.searches[0] * len(cover.links) - end  # that no other path has had
    a, role = np.int32(end), GAINS
    while a != start:
        if cover.seen_in[a, ON_PATH] == mark:
            return False
        cover.seen_in[a, ON_PATH] = mark
        a, role = cover.reached_from[a, role], 1 - role
    return True


@inlined
def _swap_along_path(cover: Cover, start: Int, end: Int) -> None:
    """Walk back from `end`, and have each city trade the link on one side for that on the other."""
    links, reached_from = cover.links, cover.reached_from
    b, dropped = np.int32(end), np.int32(NOBODY)
    while True:
        a = reached_from[b, GAINS]
        _relink(links, b, dropped, a)
        if a == start:
            _relink(links, a, np.int32(NOBODY), b)
            return
        _relink(links, a, reached_from[a, LOSES], b)
        b, dropped = reached_from[a, LOSES], a


@inlined
def _close_or_move_gap(
    lists: CandidateLists, cover: Cover, start: Int, stream: Vector[np.int64]
) -> bool:
    """`_close_gap` misses some paths round odd cycles. It may find one once the gap has moved."""
    links = cover.links
    a = np.int32(start)
    for _ in range(MOST_MOVES):
        cover.searches[0] += 1
        if _close_gap(lists, cover, a, False):
            return True
        roads = lists.city[lists.start[a] : lists.start[a + 1]]
        if not len(roads):
            break
        b = np.int32(roads[below(stream, len(roads))])
        if not _has_link(links, a, b):  # so B has two links, or there would have been a path
            _relink(links, a, np.int32(NOBODY), b)
            a = np.int32(_trade_link(lists, links, b, a, stream))
    return False


@kernel
def _close_gaps(
    lists: CandidateLists, cover: Cover, cities: tuple[int, int], stream: Vector[np.int64]
) -> bool:
    """Give each of this span of cities two links; return whether that was possible."""
    for a in range(cities[0], cities[1]):
        while _has_link(cover.links, a, np.int32(NOBODY)):
            if not _close_or_move_gap(lists, cover, a, stream):
                return False
    return True


@inlined
def _exchange_at(lists: CandidateLists, cover: Cover, a: Int) -> bool:
    """Make the cheapest exchange of AB and CD for AC and BD that joins A's subtour to another."""
    space, links, subtour = lists.space, cover.links, cover.subtour
    least = np.inf
    best = (np.int32(NOBODY), np.int32(NOBODY), np.int32(NOBODY))
    for slot in range(lists.start[a], lists.start[a + 1]):
        c = np.int32(lists.city[slot])
        if find_root(subtour, c) == find_root(subtour, a):
            continue
        for b in links[a]:
            for d in links[c]:
                closing = distance(space, b, d)
                if closing >= space.missing or is_fixed(space, a, b) or is_fixed(space, c, d):
                    continue
                cost = distance(space, a, c) + closing
                cost -= distance(space, a, b) + distance(space, c, d)
                if cost < least:
                    least = cost
                    best = (b, c, d)
    if least == np.inf:
        return False
    b, c, d = best
    _relink(links, a, b, c)
    _relink(links, b, a, d)
    _relink(links, c, d, a)
    _relink(links, d, c, b)
    subtour[find_root(subtour, a)] = find_root(subtour, c)
    return True


@inlined
def _mark_largest(cover: Cover, sizes: Vector[np.int32]) -> int:
    """Fill in `in_largest`, and return the size of that subtour. `sizes` is scratch space."""
    subtour = cover.subtour
    sizes[:] = 0
    largest: Int = 0
    for a in range(len(subtour)):
        root = subtour[a] = find_root(subtour, np.int32(a))
        sizes[root] += 1
        if sizes[root] > sizes[largest]:
            largest = root
    for a in range(len(subtour)):
        cover.in_largest[a] = subtour[a] == largest
    return sizes[largest]


@kernel
def _patch(lists: CandidateLists, cover: Cover) -> int:
    """Find the subtours, join those that an exchange can join, and return the largest size."""
    links, subtour = cover.links, cover.subtour
    subtour[:] = NOBODY
    for first in range(len(links)):
        before, a = np.int32(NOBODY), np.int32(first)
        while subtour[a] == NOBODY:
            subtour[a] = first
            before, a = a, links[a, 1] if links[a, 0] == before else links[a, 0]
    sizes = np.empty(len(links), np.int32)
    _mark_largest(cover, sizes)
    for city in range(len(links)):
        if not cover.in_largest[city]:
            _exchange_at(lists, cover, np.int32(city))
    return _mark_largest(cover, sizes)


@inlined
def _has_way_out(lists: CandidateLists, cover: Cover, a: Int) -> bool:
    found = False
    for b in lists.city[lists.start[a] : lists.start[a + 1]]:
        found |= not cover.in_largest[b]
    return found


@inlined
def _splice(lists: CandidateLists, cover: Cover, a: Int, b: Int, c: Int, d: Int) -> bool:
    """Try to replace the largest subtour's link AB by a way through other cities, from C on."""
    links, nobody = cover.links, np.int32(NOBODY)
    if is_fixed(lists.space, a, b) or is_fixed(lists.space, c, d):
        return False
    if not _has_way_out(lists, cover, b):
        return False
    _relink(links, a, b, c)
    _relink(links, c, d, a)
    _relink(links, b, a, nobody)
    _relink(links, d, c, nobody)
    cover.searches[0] += 1
    cover.seen_in[c, :] = cover.searches[0]
    if not _close_gap(lists, cover, d, True):
        _relink(links, a, c, b)
        _relink(links, c, a, d)
        _relink(links, b, nobody, a)
        _relink(links, d, nobody, c)
        return False
    before, here = np.int32(a), np.int32(c)
    while not cover.in_largest[here]:
        cover.in_largest[here] = True
        before, here = here, links[here, 1] if links[here, 0] == before else links[here, 0]
    return True


@kernel
def _splice_at(lists: CandidateLists, cover: Cover, cities: tuple[int, int]) -> int:
    """Try each road that leaves the largest subtour from this span of cities; count the splices."""
    count = 0
    for city in range(cities[0], cities[1]):
        a = np.int32(city)
        for slot in range(lists.start[a], lists.start[a + 1]):
            c = np.int32(lists.city[slot])
            for sides in range(4):
                if cover.in_largest[a] and not cover.in_largest[c]:
                    b, d = cover.links[a, sides >> 1], cover.links[c, sides & 1]
                    count += _splice(lists, cover, a, b, c, d)
    return count


@inlined
def _trade_link(
    lists: CandidateLists, links: Matrix[np.int32], a: Int, new: Int, stream: Vector[np.int64]
) -> Int:
    """Link A to `new`, for a random link that is not fixed. Return the city that now lacks one."""
    side = below(stream, 2)
    if is_fixed(lists.space, a, links[a, side]):
        side = 1 - side
    b: Int = links[a, side]
    links[a, side] = new
    _relink(links, b, a, np.int32(NOBODY))
    return b


@kernel
def _force_road(lists: CandidateLists, cover: Cover, stream: Vector[np.int64]) -> bool:
    """Add a random road AC between two subtours, drop AB and CD, and try to close that gap."""
    links = cover.links
    a = c = np.int32(NOBODY)
    count = 0
    for city in range(len(links)):
        if cover.in_largest[city]:
            continue
        for slot in range(lists.start[city], lists.start[city + 1]):
            other = np.int32(lists.city[slot])
            if cover.subtour[other] != cover.subtour[city]:
                count += 1
                if below(stream, count) == 0:  # so each such road has the same chance
                    a, c = np.int32(city), other
    if not count:
        return False
    b = _trade_link(lists, links, a, c, stream)
    _trade_link(lists, links, c, a, stream)
    cover.searches[0] += 1
    cover.seen_in[a, :] = cover.searches[0]
    cover.seen_in[c, :] = cover.searches[0]
    return _close_gap(lists, cover, b, False)
