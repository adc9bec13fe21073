"""The methods of `sparsify`. This file loads no NumPy, because the commands list the table."""

from typing import TYPE_CHECKING

from ..basics import lazy_names

if TYPE_CHECKING:
    from .auto import Steps as Steps
    from .auto import voted_draft as voted_draft
    from .building import build_graph as build_graph
    from .options import MethodOptions as MethodOptions

# name: the module whose `draft(instance, options, workers)` makes the graph
METHODS = {
    "auto": ".auto",
    "local": ".local",
    "frequency": ".frequency",
    "knn": ".knn",
}  # fmt: skip

__getattr__ = lazy_names(
    __name__,
    {
        "MethodOptions": ".options",
        "Steps": ".auto",
        "build_graph": ".building",
        "voted_draft": ".auto",
    },
)
