"""Checking the certificate of a lower bound. It shares no code with the search.

docs/bounds.md gives the format and the argument. Nothing in the file is believed: every cut is
derived again, and any potentials and duals give a valid bound. Floats only rule out pairs of cities
that clearly cannot lower the bound, and all the rest is in whole numbers and fractions.
"""

from .checking import proved_bound, sealed_bound, verify_bound

__all__ = ["proved_bound", "sealed_bound", "verify_bound"]
