"""Not our tests: scripts for pyconcorde import `concorde.tests.data_utils`."""
