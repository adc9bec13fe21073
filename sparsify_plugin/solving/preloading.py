"""Loading, ahead of the first call, what every instance of a few dozen cities needs.

Scripts that label training sets import a drop-in once, and then open a new pool for each batch. A
forked worker inherits what its parent has loaded, so it need not spend longer on that than on its
instance. A single script needs the same code a moment later, and loses nothing.
"""

from importlib import import_module

from .._runtime import load_built_kernels


def load_small_proofs() -> None:
    """Import the elimination, and load its machine code. Nothing is compiled or run."""
    import_module("..proof.exact.proving", __package__)
    load_built_kernels()
