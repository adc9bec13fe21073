"""Checking certificates. Nothing here may import the search or the provers."""
