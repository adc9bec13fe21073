"""One call of `solve`: its options, its stages, its clock and its `Solution`."""
