"""Local search on an array tour, guided by candidate lists."""
