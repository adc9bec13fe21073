"""Reading instances and tours; writing graphs and tours."""
