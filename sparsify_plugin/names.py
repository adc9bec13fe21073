"""The choices that commands list in their help, kept apart so that `--help` loads no NumPy."""

METHODS = ("auto", "local", "frequency", "knn")
GRAPH_FORMATS = ("lkh", "concorde", "csv", "npz")
TABLE_KINDS = ("points", "matrix")
