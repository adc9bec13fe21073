"""Running the sides of a comparison, and storing one raw row per run."""
