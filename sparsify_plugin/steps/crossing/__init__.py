"""Crossing a population of tours by edge assembly (Nagata and Kobayashi, 2013)."""
