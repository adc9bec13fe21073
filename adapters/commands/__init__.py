"""What `tsp-solve` does with one instance, with a batch, and with strokes."""

FOR_ONE_INSTANCE = ("initial_tour", "safe_graph", "certificate", "verify", "read_back")
