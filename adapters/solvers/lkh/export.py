"""A graph as the files of a stand-alone LKH."""

from sparsify_plugin.errors import InputError
from sparsify_plugin.graphs import Graph, require_possible_tour
from sparsify_plugin.instances import Instance
from sparsify_plugin.methods import reduce_task
from sparsify_plugin.runtime import Workers

from ..problem_text import EDGE_LIST, problem_text
from .files import lkh_inputs, parameter_text
from .scaling import for_lkh, lkh_fixed_edges


def lkh_files(graph: Graph, instance: Instance, stem: str) -> dict[str, str | bytes]:
    """The texts by file name; `stem`.par is the one to run."""
    if instance.n < 3:
        raise InputError("LKH needs at least 3 cities. Use the csv or npz format.")
    if graph.tour is None:
        require_possible_tour(instance, graph.edges, "The graph")
    reduction = reduce_task(instance)
    instance, graph = reduction.reduced, reduction.graph_in(graph, Workers())
    scaled = for_lkh(instance, graph.tour)
    files, parameters = lkh_inputs(graph, scaled, graph.tour, stem)
    if scaled.weight_type == EDGE_LIST:  # the problem's own edges are then the candidates
        parameters = {
            key: parameters[key] for key in parameters.keys() & {"INITIAL_TOUR_FILE", "PRECISION"}
        } | {"PI_FILE": 0}
    parameters = {"PROBLEM_FILE": f"{stem}.problem", **parameters, "TOUR_FILE": f"{stem}.tour"}
    problem = problem_text(scaled, lkh_fixed_edges(instance, scaled, graph.tour))
    return {f"{stem}.par": parameter_text(parameters), f"{stem}.problem": problem, **files}
