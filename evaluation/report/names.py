"""What the report calls each side.

In `results.csv`, the method "auto" is two things: in most experiments the default call of `solve`,
and in those about graphs the graph of `sparsify`. The report keeps them apart.
"""

from ..runs.protocol import WITH_PROOF, WITH_TOUR
from ..runs.subjects import BASELINES, WHOLE_CALLS


def side_name(method: str, experiment: str) -> str:
    """A baseline keeps its name. Any other side is either a call or a graph."""
    if not method or method in BASELINES:
        return method
    if experiment not in WHOLE_CALLS:
        graph = f"graph {method.removesuffix(WITH_TOUR)}"
        return f"{graph} with our tour" if method.endswith(WITH_TOUR) else graph
    graph = method.removesuffix(WITH_PROOF)
    call = "default call" if graph == "auto" else f'call with graph="{graph}"'
    return f"{call}, certify=True" if method.endswith(WITH_PROOF) else call


def graph_name(graph: str) -> str:
    """In a table of graphs."""
    return f"{graph} (the paper)" if graph == "frequency" else graph
