"""Cut a TSP instance down to a few candidate edges per city."""

from typing import TYPE_CHECKING

from .basics import VERSION, lazy_names
from .errors import InputError, InputWarning, NoTourError

if TYPE_CHECKING:
    from .formats import export_graph as export_graph
    from .formats import load as load
    from .formats import load_many as load_many
    from .formats import load_tour as load_tour
    from .formats import plot_graph as plot_graph
    from .formats import save_tour as save_tour
    from .graphs import Cycle as Cycle
    from .graphs import Graph as Graph
    from .instances import Instance as Instance
    from .sparsifier import lower_bound as lower_bound
    from .sparsifier import sparsify as sparsify
    from .steps import expected_optimal_frequency as expected_optimal_frequency
    from .steps import last_cycle as last_cycle

__version__ = VERSION

_HOMES = {
    "Cycle": ".graphs",
    "Graph": ".graphs",
    "Instance": ".instances.instance",
    "expected_optimal_frequency": ".steps.frequency.formulas",
    "export_graph": ".formats.export",
    "last_cycle": ".steps.frequency.formulas",
    "load": ".formats.loading",
    "load_many": ".formats.loading",
    "load_tour": ".formats.tours",
    "lower_bound": ".sparsifier",
    "plot_graph": ".formats.plot",
    "save_tour": ".formats.tours",
    "sparsify": ".sparsifier",
}
__all__ = ["InputError", "InputWarning", "NoTourError"]
__all__ += list(_HOMES)
__getattr__ = lazy_names(__name__, _HOMES)
