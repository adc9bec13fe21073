"""A graph as the file of a stand-alone Concorde."""

from sparsify_plugin.graphs import Graph
from sparsify_plugin.instances import Instance
from sparsify_plugin.methods import reduce_task
from sparsify_plugin.runtime import Workers

from ..problem_text import number_lines
from ..scaling import whole_lengths
from .contraction import with_fixed_forced
from .scaling import CONCORDE_LARGEST_SPARSE


def edge_text(graph: Graph, instance: Instance) -> str:
    """Concorde's edge format: the counts, then `u v length` with cities counted from 0."""
    reduction = reduce_task(instance)
    instance, graph = reduction.reduced, reduction.graph_in(graph, Workers())
    graph = with_fixed_forced(instance.space, graph, None)[0]
    lengths = whole_lengths(graph.weights, instance.integral, CONCORDE_LARGEST_SPARSE)[0]
    return f"{graph.n} {len(lengths)}\n" + number_lines("%d %d %d", *graph.edges.T, lengths)
