"""How many tours a search may evolve: one smooth function of the size, with a reserve for doubt.

Effort is counted in *usual* populations. Nothing here jumps with the size. Where the number of
populations changes, their size makes up for it.
"""

from typing import NamedTuple

import numpy as np

from ..parameters import POPULATION
from ..sizes import HUGE, LARGE, MEDIUM

# Nodes; then the usual populations that come first, and those that doubt may add.
EFFORT = (
    (140, 1.0, 0.0),  # one population finds the optimum
    (190, 4.0, 12.0),  # two can agree on a tour that is a little too long
    (MEDIUM - 200, 4.0, 12.0),
    (MEDIUM + 200, 2.8, 12.0),  # two larger ones now miss no more often than four
    (3000, 2.8, 8.0),
    (LARGE, 1.3, 1.0),  # a population takes seconds, and the last hundredth of a percent is dear
    (6000, 1.0, 0.0),
    (12_000, 1.0, 0.0),
    (HUGE, 0.6, 0.0),  # as long as the decomposition takes from here on
)
FOUR_FROM, TWO_FROM = 3.6, 1.5  # usual populations; a population must not be much below usual
ONE_WAY_LEAST_NODES = 190  # a lone one-way population misses the optimum at any size
ONE_WAY_MOST_FIRST = 2.8  # and small ones miss it alike, so there are two large ones
# One-way tours have few moves, so more are needed. But long ones take hundreds of generations.
ONE_WAY_FACTORS = ((LARGE, 2.0), (2 * LARGE, 0.6))
CHECKED_MOST_FIRST = 2.0  # a proof or a gap will show whether that was too little


class Allowance(NamedTuple):
    """For one run."""

    populations: int  # that come first
    factor: float  # their size, in usual populations
    reserve: float  # usual populations, for all that follows


def allowance(nodes: int, is_one_way: bool, is_checked: bool) -> Allowance:
    """A tour `is_checked` if a proof or a gap may end the search after any population."""
    if is_one_way:
        nodes = max(nodes, ONE_WAY_LEAST_NODES)
    sizes, firsts, reserves = zip(*EFFORT, strict=True)
    first = float(np.interp(nodes, sizes, firsts))
    if is_checked:
        first = min(first, CHECKED_MOST_FIRST)
    elif is_one_way:
        first = min(first, ONE_WAY_MOST_FIRST)
    populations = 4 if first >= FOUR_FROM else 2 if first >= TWO_FROM else 1
    return Allowance(populations, first / populations, float(np.interp(nodes, sizes, reserves)))


def one_way_factor(nodes: int) -> float:
    """On the size of every population that is searched as arcs."""
    sizes, factors = zip(*ONE_WAY_FACTORS, strict=True)
    return float(np.interp(nodes, sizes, factors))


def population_size(n: int, factor: float = 1) -> int:
    """`factor` times the usual number of tours, which find the optimum most of the time."""
    cities, tours = zip(*POPULATION.sizes, strict=True)
    wanted = factor * float(np.interp(n, cities, tours))
    return int(max(POPULATION.fewest, min(wanted, POPULATION.most)))
