"""The words and files that the two sides agree on."""

import os
from collections.abc import Iterable

from ...._process.exchange import write_ints

STOCK, PROOF = "stock", "proof"  # the plain call, and our driver
OPEN, PROVED, NO_TOUR = range(3)  # verdicts
OTHER_LENGTHS = "Concorde's lengths differ from ours"
NEW_BOUND, NEW_TOUR = "Exact bound so far:", "Better tour so far is in"


def say(*words: object) -> None:
    """Print a line in one piece, whatever the C library has buffered."""
    os.write(1, f"\n{' '.join(map(str, words))}\n".encode())


def finish(verdict: int, length: float = 0, tour: Iterable[int] = ()) -> None:
    """Leave the result. `length` is Concorde's own measure of the tour."""
    write_ints("result", [verdict, int(length), *tour])
