"""LKH (Keld Helsgaun), through elkai's extension module. `run` is the way in."""
