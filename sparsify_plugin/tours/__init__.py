"""Our own quick tours: construction and local search."""
