"""Checks, files and command plumbing. Standard library only, so that `--help` starts at once."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
