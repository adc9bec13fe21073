"""Reports, built from the raw rows alone."""
