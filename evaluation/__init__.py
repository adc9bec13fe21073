"""Side-by-side measurements of the solvers with and without a sparse graph."""

import pkgutil

__path__ = pkgutil.extend_path(__path__, __name__)  # a user's folder of this name still imports
