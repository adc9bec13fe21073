"""What the report calls each side.

In `results.csv`, the method "auto" is two things: in most experiments the default call of `solve`,
and in those about graphs the graph of `sparsify`. The report keeps them apart.
"""

from ..runs.protocol import WITH_PROOF, WITH_TOUR, graph_of, is_own
from ..runs.subjects import BASELINES, SUBJECTS, WHOLE_CALLS

PAPERS = "frequency"


def side_name(method: str, experiment: str, solver: str) -> str:
    """A side is a baseline, a call or a graph."""
    if not method:
        return "-"
    if method in BASELINES:
        return SUBJECTS[solver].title_of(method)
    if experiment not in WHOLE_CALLS:
        graph = f"graph {graph_name(graph_of(method))}"
        return f"{graph} with our tour" if method.endswith(WITH_TOUR) else graph
    graph = method.removesuffix(WITH_PROOF)
    call = "default call" if graph == "auto" else f'call with graph="{graph}"'
    return f"{call}, certify=True" if method.endswith(WITH_PROOF) else call


def graph_name(graph: str) -> str:
    """In a table or a plot of graphs."""
    if is_own(graph):
        return f"{graph} (yours)"
    return f"{graph} (the paper)" if graph == PAPERS else graph


def prominence(method: str) -> int:
    """The order of graphs: the user's, the paper's, and then the others."""
    graph = graph_of(method)
    return 0 if is_own(graph) else 1 if graph == PAPERS else 2
