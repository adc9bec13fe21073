"""The methods of `sparsify`, one file each. `METHODS` lists them."""

from .building import build_graph
from .options import MethodOptions
from .precompile import compile_eax_beside, compile_everything, compile_lp, compile_lp_beside
