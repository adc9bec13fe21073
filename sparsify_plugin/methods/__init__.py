"""The methods of `sparsify`, one file each. `METHODS` lists them."""

from .auto import auto_edges
from .building import build_graph
from .evolved import evolved_edges
from .options import MethodOptions
from .precompile import compile_eax_beside, compile_everything, compile_lp_beside
