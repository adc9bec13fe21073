"""Side-by-side measurements of the solvers with and without a sparse graph."""
