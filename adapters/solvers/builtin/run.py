"""A search that stops where LKH would take over."""

from sparsify_plugin.graphs import Graph
from sparsify_plugin.tours import MOST_FOR_EXACT

from ..cells.passes import Passes, wants_cells
from ..evolution import Evolution, settled_exactly
from ..search import Proof, Search


def plain(search: Search) -> Proof:
    """Breed populations, and leave their graph in `search`."""
    if search.instance.n <= MOST_FOR_EXACT:
        return settled_exactly(search)
    if wants_cells(search):
        Passes(search).run()
        return Proof()
    evolution = Evolution(search)
    for last in evolution.rounds():
        if last or search.on_target or search.best.tour is None:
            evolution.graph()
    return Proof()


def on_graph(search: Search, graph: Graph | None) -> Proof:
    """The same, with tours that `graph` guides."""
    for _ in Evolution(search, graph).rounds():
        pass
    return Proof()
