"""Cut a symmetric TSP instance down to a few candidate edges per city."""

from typing import TYPE_CHECKING

from .errors import InputError, InputWarning, NoTourError
from .lazy import lazy_names

if TYPE_CHECKING:
    from .bound import lower_bound as lower_bound
    from .formats.export import export_graph as export_graph
    from .formats.loading import load as load
    from .formats.tours import load_tour as load_tour
    from .formats.tours import save_tour as save_tour
    from .frequency.formulas import expected_optimal_frequency as expected_optimal_frequency
    from .frequency.formulas import last_cycle as last_cycle
    from .frequency.record import Cycle as Cycle
    from .graph import Graph as Graph
    from .instances.instance import Instance as Instance
    from .plot import plot_graph as plot_graph
    from .sparsifier import sparsify as sparsify

__version__ = "0.2.0"

_HOMES = {
    "Cycle": ".frequency.record",
    "Graph": ".graph",
    "Instance": ".instances.instance",
    "expected_optimal_frequency": ".frequency.formulas",
    "export_graph": ".formats.export",
    "last_cycle": ".frequency.formulas",
    "load": ".formats.loading",
    "load_tour": ".formats.tours",
    "lower_bound": ".bound",
    "plot_graph": ".plot",
    "save_tour": ".formats.tours",
    "sparsify": ".sparsifier",
}
__all__ = ["InputError", "InputWarning", "NoTourError"]
__all__ += list(_HOMES)
__getattr__ = lazy_names(__name__, _HOMES)
