"""Public names, choices and defaults, kept apart so that `--help` loads no NumPy."""

from collections.abc import Callable
from typing import TypeVar

Class = TypeVar("Class", bound=type)

GRAPH_FORMATS = ("lkh", "concorde", "csv", "npz")
EXACT_UP_TO = 1100  # cities, for method="frequency"; seconds on two cores
DEFAULT_SAMPLES = 100  # per edge, above that


VERSION = "0.6.0"

# Each has a module in `methods/`, whose `scored_edges(instance, options, workers)` makes the graph.
# Its `EDGES_PER_NODE`, if it has one, is the default cap.
METHODS = ("auto", "local", "frequency", "knn", "evolved", "safe")
READING_OPTIONS = (
    "metric", "symmetrize", "no_road", "mirror", "kind", "columns", "header", "decimal", "encoding",
    "directed", "sheet",
)  # fmt: skip


def public(package: str) -> Callable[[Class], Class]:
    """Have pickles name a class as `package` exports it, wherever its code lives.

    A field that is added later needs a plain default, which then serves the older pickles.
    """

    def publish(cls: Class) -> Class:
        cls.__module__ = package
        return cls

    return publish
