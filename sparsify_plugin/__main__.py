"""`python -m sparsify_plugin` is `tsp-sparsify`."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
