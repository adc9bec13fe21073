"""The closed formulas of Wang and Remmel (2018)."""

import math

from ..._basics import real_number, whole_number


def _cycles_to_reach(n: int, edges_per_node: float) -> float:
    return math.log(2 * edges_per_node / (n - 1), 2 / 3)


def last_cycle(n: int, edges_per_node: float = 1.0) -> int:
    """The most cycles that leave at least c*n edges: floor(log_{2/3}(2c / (n - 1))).

    Parameters
    ----------
    n, edges_per_node
        The number of cities, and the paper's c.

    Examples
    --------
    >>> last_cycle(100)
    9
    """
    c = real_number("edges_per_node", edges_per_node, 1)
    return max(0, math.floor(_cycles_to_reach(whole_number("n", n, 2), c)))


def first_incomplete_cycle(n: int) -> int:
    """The cycle, counted from 1, from which incomplete quadrilaterals are scored too."""
    return math.floor(2 / 3 * _cycles_to_reach(n, 1))


def expected_optimal_frequency(n: int) -> float:
    """The paper's expected mean frequency of an edge of the OHC: 3 + 2 / (n - 2).

    Parameters
    ----------
    n : int
        The number of cities.

    Examples
    --------
    >>> expected_optimal_frequency(6)
    3.5
    """
    return 3 + 2 / (whole_number("n", n, 4) - 2)
