"""The linear programme, as the kernels see it.

It has n degree rows, each of which says that the edges at a city add up to 2. After them come the
cuts: row n + c is cut c, an upper limit on a weighted sum of edges.

Its variables are the E edges, and then a slack for each row: variable E + i belongs to row i. The
slack of a degree row is fixed at 0. The reduced cost of a row's slack is that row's dual. Duals
have the opposite of the textbook's sign: a reduced cost is the cost plus each row's dual times its
coefficient, so the dual of a cut is not negative.

Each cut is kept in two forms. `Cuts` has its sets, from which the coefficient of any pair of cities
follows, in the LP or not. The simplex uses `Entries`, a sparser form with the same solutions: there
`inner[c, a] / 2` times the degree row of each city A has been taken off cut c. That cancels the
edges inside the cut's sets and leaves those that cross them. Only the degree rows' duals differ.
`inner[c, a]` is the coefficient of an edge between A and a city in all the same sets: 1 for the
handle, plus half the number of A's teeth, rounded down. Where that saves nothing, it is all 0.

A kernel cannot change a number in a tuple, so each count is an array with one element.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Matrix, Vector, bit_count, inlined

UNBOUNDED = 1e9  # the upper bound of a cut's slack


class Variables(NamedTuple):
    """Each array has an element for every edge, and then one for every slack."""

    cost: Vector[np.float64]
    value: Vector[np.float64]
    reduced: Vector[np.float64]  # the reduced cost
    lower: Vector[np.float64]
    upper: Vector[np.float64]
    direction: Vector[np.float64]  # 1 if it may rise from its bound, -1 if it may fall, else 0
    weight: Vector[np.float64]  # if it is basic, its steepest-edge weight; 0 while that is unknown


class Forest(NamedTuple):
    """The key at each of the first n places of the basis, as an edge; see `forest`."""

    own: Vector[np.uint32]  # the city whose degree row it solves
    other: Vector[np.uint32]  # its other end, which is n for a slack
    cycle_mate: Vector[np.uint32]  # its own place; but a cycle's first and last name each other


class Basis(NamedTuple):
    """The basic variables, and what is stored of the inverse; see `basis`."""

    variable: Vector[np.uint32]  # at each place
    forest: Forest
    binding_count: Vector[np.int64]
    binding: Vector[np.uint32]  # the cuts whose slacks are not basic
    inverse: Matrix[np.float64]  # a row for each extra variable, and a column for each binding cut


class Cuts(NamedTuple):
    """The cuts by their derivations, as in `ZeroHalfCuts`. A subtour constraint is a handle alone.

    The edges of its set F (see `separation.zero_half`) show only in its `Entries`.
    """

    in_use: Vector[np.int64]  # how many of the rows below hold a cut
    handle: Matrix[np.bool_]  # a row for each cut, and a column for each city
    teeth: Matrix[np.uint64]  # likewise; bit t says that the city is in tooth t
    inner: Matrix[np.int8]  # likewise; see the top of this file
    right: Vector[np.int64]
    sparse_right: Vector[np.int64]  # the right side that goes with the `Entries`
    largest: Vector[np.int64]  # no coefficient of any pair is larger
    is_subtour: Vector[np.bool_]
    serial: Vector[np.int64]  # the number by which a `ProofLog` knows it


class Entries(NamedTuple):
    """The coefficients of the cuts in their sparse form. Cut c has `start[c]` to `stop[c]`."""

    start: Vector[np.uint64]
    stop: Vector[np.uint64]
    edge: Vector[np.uint32]
    halves: Vector[np.int8]  # twice the coefficient
    filled: Vector[np.int64]  # the entries from here on are free


class Lp(NamedTuple):
    """Everything about one LP."""

    n: int
    ends: Matrix[np.uint32]  # the two cities of each edge
    variables: Variables
    basis: Basis
    cuts: Cuts
    entries: Entries
    work: Vector[np.int64]  # roughly the numbers that were updated since it was last read


@inlined
def row_count(lp: Lp) -> int:
    """The degree rows and the cuts."""
    return lp.n + lp.cuts.in_use[0]


@inlined
def slack_of_cut(lp: Lp, c: int) -> int:
    """The variable that is the slack of cut c."""
    return len(lp.ends) + lp.n + c


@inlined
def times_counted(cuts: Cuts, c: int, a: int, b: int) -> int:
    """How often the handle and the teeth of cut c count AB.

    Half of that, rounded down, is AB's coefficient, unless AB is in the cut's set F.
    """
    in_handle = np.int64(cuts.handle[c, a]) + np.int64(cuts.handle[c, b])
    return int(in_handle) + bit_count(cuts.teeth[c, a] & cuts.teeth[c, b])


def empty_lp(n: int, most_cuts: int) -> Lp:
    """One without edges or cuts. Rows that are never used take up no memory."""
    cuts = Cuts(
        in_use=np.zeros(1, np.int64),
        handle=np.empty((most_cuts, n), bool),
        teeth=np.empty((most_cuts, n), np.uint64),
        inner=np.empty((most_cuts, n), np.int8),
        right=np.empty(most_cuts, np.int64),
        sparse_right=np.empty(most_cuts, np.int64),
        largest=np.empty(most_cuts, np.int64),
        is_subtour=np.empty(most_cuts, bool),
        serial=np.empty(most_cuts, np.int64),
    )
    basis = Basis(
        variable=np.zeros(n + most_cuts, np.uint32),
        forest=Forest(*np.zeros((3, n + 1), np.uint32)),  # `order_keys` writes one beyond the end
        binding_count=np.zeros(1, np.int64),
        binding=np.zeros(most_cuts, np.uint32),
        inverse=np.empty((most_cuts, most_cuts)),
    )
    ends = np.empty((0, 2), np.uint32)
    variables = new_variables(n + most_cuts)
    return Lp(n, ends, variables, basis, cuts, new_entries(most_cuts, 0), np.zeros(1, np.int64))


def new_variables(count: int) -> Variables:
    """So many, with zeros everywhere."""
    return Variables(*np.zeros((len(Variables._fields), count)))


def new_entries(most_cuts: int, room: int) -> Entries:
    """Room for so many entries."""
    return Entries(
        start=np.empty(most_cuts, np.uint64),
        stop=np.empty(most_cuts, np.uint64),
        edge=np.empty(room, np.uint32),
        halves=np.empty(room, np.int8),
        filled=np.zeros(1, np.int64),
    )
