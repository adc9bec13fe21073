"""Child processes: one for each run of a solver, and pools of them for independent tasks."""
