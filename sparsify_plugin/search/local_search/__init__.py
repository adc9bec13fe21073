"""Local search on an array tour, guided by candidate lists.

It always ends, because a move is made only if it is certain to shorten the tour (`shortens`), so no
tour comes twice. Its kernels pause after `steps_per_piece` steps, and go on where they left off.
"""
