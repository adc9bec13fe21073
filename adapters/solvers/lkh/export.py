"""A graph as the files of a stand-alone LKH."""

from sparsify_plugin.errors import InputError
from sparsify_plugin.graphs import Graph, require_possible_tour
from sparsify_plugin.instances import Instance

from ..problem_text import problem_text
from .files import lkh_inputs, parameter_text
from .scaling import for_lkh


def lkh_files(graph: Graph, instance: Instance, stem: str) -> dict[str, str]:
    """The texts by file name; `stem`.par is the one to run."""
    if instance.n < 3:
        raise InputError("LKH needs at least 3 cities. Use the csv or npz format.")
    if graph.tour is None:
        require_possible_tour(graph.n, graph.edges, "The graph")
    scaled = for_lkh(instance, graph.tour)
    files, parameters = lkh_inputs(graph, scaled, graph.tour, stem)
    parameters = {"PROBLEM_FILE": f"{stem}.problem", **parameters, "TOUR_FILE": f"{stem}.tour"}
    return {
        f"{stem}.par": parameter_text(parameters),
        f"{stem}.problem": problem_text(scaled),
        **files,
    }
