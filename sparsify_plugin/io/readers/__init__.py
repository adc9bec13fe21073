"""One module for each file format. `formats.py` tells which of them reads a file."""
