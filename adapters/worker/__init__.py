"""What runs in the solver processes. It uses the standard library only, to start fast."""
