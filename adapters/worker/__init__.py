"""What runs in the solver processes. It uses the standard library only, to start fast."""

REPLY = b"\x1e"  # starts the lines that come from the supervisor, not from a solver
