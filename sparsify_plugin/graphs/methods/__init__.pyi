from .building import build_graph as build_graph
from .options import MethodOptions as MethodOptions
from .preloading import load_small_proofs as load_small_proofs
