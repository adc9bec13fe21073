"""Concorde (Applegate, Bixby, Chvátal and Cook), through pyconcorde's extension module."""
