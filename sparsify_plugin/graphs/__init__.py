"""Sparse graphs as a product: the paper's algorithm, the methods of `sparsify`, ranked lists."""
