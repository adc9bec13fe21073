"""Neighbourhood graphs: the edges that are worth scoring at all."""
