"""Choices and defaults that commands show, kept apart so that `--help` loads no NumPy."""

GRAPH_FORMATS = ("lkh", "concorde", "csv", "npz")
TABLE_KINDS = ("points", "matrix", "pairs", "batch", "strokes")
EXACT_UP_TO = 1100  # cities, for method="frequency"; seconds on two cores
DEFAULT_SAMPLES = 100  # per edge, above that


VERSION = "0.5.0"

# Each has a module in `methods/`, whose `scored_edges(instance, options, workers)` makes the graph.
# Its `EDGES_PER_NODE`, if it has one, is the default cap.
METHODS = ("auto", "local", "frequency", "knn", "evolved", "safe")
READING_OPTIONS = (
    "metric", "symmetrize", "no_road", "mirror", "kind", "columns", "header", "decimal", "encoding",
    "directed", "sheet",
)  # fmt: skip
