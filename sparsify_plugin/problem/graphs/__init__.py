"""Sparse graphs: scored edges, the finished `Graph`, its file, and whether it can hold a tour."""
