"""Ordering the strokes of a pen plotter or a cutter."""
