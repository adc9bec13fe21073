"""Many instances in one call."""

import lazy_loader

__getattr__ = lazy_loader.attach(__name__, submod_attrs={"many": ["Failure"]})[0]  # 0.2.0's pickles
