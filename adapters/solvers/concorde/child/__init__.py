"""What runs in Concorde's process. Standard library only, so that it starts fast."""

import json
from pathlib import Path

from .cities import Cities, stock_call
from .driver import drive
from .files import STOCK
from .library import Library


def main(library: str) -> None:
    """Read the files that `launch.py` wrote, and leave `result`: a verdict, then the best tour."""
    settings = json.loads(Path("settings").read_text())
    cc = Library(library)
    cities = Cities(cc, settings)
    try:
        if settings["goal"] == STOCK:
            stock_call(cities, settings)
        else:
            drive(cities, settings)
    finally:
        cc.flush()
