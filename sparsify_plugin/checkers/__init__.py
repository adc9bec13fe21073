"""Checking certificates, with no code of the search or the provers.

docs/certificates.md gives the formats and the argument. Nothing in a file is believed: every cut is
derived again, and any potentials and duals give a valid bound. Floats only rule out pairs of nodes
that clearly do not matter. All the rest is computed in whole numbers.

Start at `bound` or at `optimality`. Both rest on `nodes`, `cuts` and `pairs`.
"""
