from .best import best_bound as best_bound
from .parameters import BOUND as BOUND
from .rounds import LowerBound as LowerBound
