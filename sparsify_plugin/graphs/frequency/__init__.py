"""The paper: frequency quadrilaterals, and the cycles that keep the edges of high frequency.

Wang and Remmel, "A Method to Compute the Sparse Graphs for Traveling Salesman Problem Based on
Frequency Quadrilaterals" (2018). An edge of the optimal Hamiltonian cycle (OHC) tends to be in the
shortest pairing of a quadrilateral, so its mean frequency is above the average of 3.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
