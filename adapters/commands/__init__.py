"""What `tsp-solve` does with one instance, with a batch, and with strokes."""
