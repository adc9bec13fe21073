"""A `method` for NetworkX's `traveling_salesman_problem`."""

from collections.abc import Hashable
from typing import Any

from sparsify_plugin.formats import Reading, networkx_instance

from .solving.call import solve


def tsp(
    G: Any, weight: str = "weight", source: Hashable | None = None, **options: Any
) -> list[Hashable]:
    """A cycle through all nodes of `G`, with the first repeated at the end, as NetworkX wants it.

    It begins at `source`. Other `options` are those of `solve`.
    """
    instance = networkx_instance(G, Reading(), weight)
    solution = solve(instance, start=source, **options)
    assert instance.labels is not None and solution.walk is not None
    return [instance.labels[city] for city in solution.walk]
