"""Proofs: `exact` is branch and cut, `bound` a lower bound at any size, and `cuts` serves both."""
