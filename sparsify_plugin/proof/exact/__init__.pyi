from .first_order_root import first_order_lp as first_order_lp
from .merging import merge_tours as merge_tours
from .parameters import ELIMINATION as ELIMINATION
from .proving import Attempt as Attempt
from .proving import eliminate as eliminate
from .proving import node_count as node_count
from .proving import require_within_reach as require_within_reach
