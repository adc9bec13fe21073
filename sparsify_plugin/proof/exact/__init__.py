"""Safe elimination of edges by linear programming, carried on to a proof by branch and cut.

With a tour of length U and duals that give the bound L, an edge whose reduced cost exceeds
U - 1 - L is in no shorter tour (Dantzig, Fulkerson and Johnson, 1954; Padberg and Rinaldi, 1991).
Floating point only proposes duals. Whatever is concluded from them is computed in `bounds`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
