"""Sequential 3-opt on an array tour, guided by candidate lists."""
