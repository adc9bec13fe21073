"""Separation: finding inequalities that every tour satisfies, but an LP's solution does not.

Both searches take edges and their values, and return cuts with their derivations. They know
nothing of the LP, so they serve the simplex of `elimination` as well as windows of a larger LP.
"""

from .sorting import sort_by_keys
from .subtours import VIOLATED, Subtours, find_subtours
from .zero_half import MOST_TEETH, ZeroHalfCuts, find_zero_half_cuts
