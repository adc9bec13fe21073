"""Instances, and the checks that turn users' arrays into them."""
