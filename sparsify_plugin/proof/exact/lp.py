"""The linear programme, as the kernels see it.

It has n degree rows, each of which says that the edges at a city add up to 2. After them come the
cuts: row n + c is cut c, an upper limit on a weighted sum of edges.

Its variables are the E edges, and then a slack for each row: variable E + i belongs to row i. The
slack of a degree row is fixed at 0. The reduced cost of a row's slack is that row's dual. Duals
have the opposite of the textbook's sign: a reduced cost is the cost plus each row's dual times its
coefficient, so the dual of a cut is not negative.

Each cut is kept in two forms (see `cuts.store`). `Cuts` has its derivation, from which the
coefficient of any pair of cities follows, in the LP or not. `Rows` has it on the LP's edges: in its
crossing form, or in its inside form times -2 where that is sparser. The simplex reads a row times
`PER_CROSSING`, which makes it an upper limit with the dual of the inside form.

A kernel cannot change a number in a tuple, so each count is an array with one element.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Matrix, Paired, Vector, inlined
from ...problem import Adjacency
from ..cuts.rows import Rows
from ..cuts.store import Cuts, room_for

UNBOUNDED = 1e9  # the upper bound of a cut's slack
PER_CROSSING = -0.5
FIRST_ROOM = 64  # rows of the inverse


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


class Inverse(NamedTuple):
    """It is `stored`, less the product of the two vectors; see `inverse`."""

    stored: Matrix[np.float64]  # a row for each binding cut, and a column for each extra variable
    by_cut: Vector[np.float64]
    by_extra: Vector[np.float64]


class Basis(NamedTuple):
    """The basic variables, and what is stored of the inverse; see `basis`."""

    variable: Vector[np.uint32]  # at each place
    forest: Forest
    binding_count: Vector[np.int64]
    binding: Vector[np.uint32]  # the cuts whose slacks are not basic
    inverse: Inverse


class CutTable(NamedTuple):
    """The LP's cuts, with room for more."""

    in_use: Vector[np.int64]
    cuts: Cuts
    rows: Rows
    teeth: Vector[np.int64]  # how many each has
    is_inside: Vector[np.bool_]  # whether its row has the inside form, since that is sparser
    serial: Vector[np.int64]  # a number that no other cut of the proof has


class Lp(NamedTuple):
    """Everything about one LP."""

    n: int
    ends: Paired[Matrix[np.uint32]]  # the two cities of each edge, the lower first
    around: Adjacency
    variables: Variables
    basis: Basis
    table: CutTable
    rest_beyond: Vector[np.float64]  # the reduced cost from which an edge rests; see `active`
    work: Vector[np.int64]  # roughly the numbers that were updated since it was last read


@inlined
def row_count(lp: Lp) -> int:
    """The degree rows and the cuts."""
    return lp.n + lp.table.in_use[0]


@inlined
def slack_of_cut(lp: Lp, c: int) -> int:
    """The variable that is the slack of cut c."""
    return len(lp.ends) + lp.n + c


def new_basis(n: int, most_cuts: int) -> Basis:
    """Room for one, with a small inverse."""
    # `order_keys` writes one beyond the end of the forest.
    forest = Forest(*[np.zeros(n + 1, np.uint32) for _ in Forest._fields])
    pending = np.zeros(most_cuts + 1), np.zeros(most_cuts + 1)
    return Basis(
        variable=np.zeros(n + most_cuts, np.uint32),
        forest=forest,
        binding_count=np.zeros(1, np.int64),
        binding=np.zeros(most_cuts, np.uint32),
        inverse=Inverse(np.empty((FIRST_ROOM, FIRST_ROOM)), *pending),
    )


def new_variables(count: int) -> Variables:
    """So many, with zeros everywhere."""
    return Variables._make([np.zeros(count) for _ in Variables._fields])


def new_table(most_cuts: int, runs: int, uppers: int, entries: int) -> CutTable:
    """An empty one, with so much room."""
    rows = Rows(
        np.zeros(most_cuts + 1, np.int64),
        np.empty(entries, np.uint32),
        np.empty(entries, np.float32),
        np.empty(most_cuts),
    )
    return CutTable(
        in_use=np.zeros(1, np.int64),
        cuts=room_for(most_cuts, runs, uppers),
        rows=rows,
        teeth=np.empty(most_cuts, np.int64),
        is_inside=np.empty(most_cuts, bool),
        serial=np.empty(most_cuts, np.int64),
    )
