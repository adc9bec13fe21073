"""The size classes, in nodes of the reduced problem. Each value is the largest size of its class.

Wherever the way of working changes with the size, it changes at one of these: write `n <= SMALL`
or `n > LARGE`, and say beside it why. A limit that a file format, a solver or the memory imposes
is no matter of choice, and stays with its code.
"""

# Dynamic programming finds the optimum in about a millisecond. Each further city doubles that.
TINY = 13

# A call takes milliseconds, so fixed costs count: threads, imports and second opinions do not pay.
# One population finds the optimum, and branch and cut proves it about as soon.
SMALL = 150

# A call takes about a second. Work on all pairs of cities is still cheap beside it, several
# populations are affordable, and a proof is within reach.
MEDIUM = 1500

# A population takes seconds, and a matrix of all pairs 200 MB. Beyond, all work has to be close
# to linear, and a time limit is there to be used up.
LARGE = 5000

# One population still fits the processor's cache. Beyond, the tour is improved piece by piece.
HUGE = 16_000
