from .best import best_bound as best_bound
from .best import guiding_tour as guiding_tour
from .parameters import BOUND as BOUND
from .rounds import LowerBound as LowerBound
from .survivors import surviving_edges as surviving_edges
