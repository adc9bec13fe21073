"""A `method` for NetworkX's `traveling_salesman_problem`."""

import math
from collections.abc import Hashable
from typing import Any

from sparsify_plugin.io import Reading, read_instance

from .call import solve


def tsp(
    G: Any, weight: str = "weight", source: Hashable | None = None, **options: Any
) -> list[Hashable]:
    """A cycle through all nodes, with the first repeated at the end, as NetworkX wants it.

    Parameters
    ----------
    G, weight
        The graph, and the attribute that holds its lengths.
    source : optional
        The node to begin at.
    **options
        Those of `solve`.

    Examples
    --------
    >>> import networkx
    >>> len(tsp(networkx.cycle_graph(5)))
    6
    """
    named = any(weight in data for *_, data in G.edges(data=True))
    # NetworkX 2 passes the user's name for the lengths, but has stored them as "weight".
    reading = Reading(no_road=math.inf, columns=[weight] if named else None, as_given=True)
    instance = read_instance(G, reading)
    solution = solve(instance, start=source, **options)
    assert instance.labels is not None and solution.walk is not None
    return [instance.labels[city] for city in solution.walk]
