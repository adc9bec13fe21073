"""Concorde's own solver on a graph as it is, with none of the steps that `solve` adds."""

from adapters.solvers import Concorde
from adapters.solvers.concorde.launch import Input, Reports, launch
from adapters.solvers.concorde.sparse import edge_files
from sparsify_plugin.io.solver_files.concorde import with_fixed_forced
from sparsify_plugin.io.solver_files.concorde_scaling import CONCORDE_LARGEST_SPARSE
from sparsify_plugin.io.solver_files.scaling import whole_lengths
from sparsify_plugin.search import NoneFoundError, Start
from sparsify_plugin.solving.state import Proof, SolverSearch


class StockConcorde(Concorde):
    """Concorde without our driver."""

    def run(self, search: SolverSearch, start: Start) -> Proof:
        """Solve from the graph's tour, if it has one."""
        graph, instance = start.graph, search.instance
        assert graph is not None
        forced, first = with_fixed_forced(instance.space, graph, graph.tour)
        lengths, scale, exact = whole_lengths(
            forced.weights, instance.integral, CONCORDE_LARGEST_SPARSE
        )
        given = Input(forced.n, edge_files(forced.edges, lengths), first)
        with search.warning_on_failure():
            found = launch(search, given, Reports()).tour
            tour = None if found is None else found[found < graph.n]
            if not graph.holds(tour):
                raise NoneFoundError(proved=False)
            return Proof(search.offer(tour, "concorde"), 0.0 if exact else forced.n / scale, graph)
        return Proof()
