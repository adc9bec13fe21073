from .building import build_graph as build_graph
from .options import MethodOptions as MethodOptions
