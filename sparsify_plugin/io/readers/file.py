"""What a reader is given, and what it may give back."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..._basics import blaming
from ...errors import InputError
from ...problem import Instance, checked_tour
from ..text import decode

MOST_IN_ARCHIVE = 1 << 30  # bytes, unpacked


@dataclass
class File:
    """The contents of a file, no longer gzipped."""

    data: bytes
    name: str  # without the suffix
    suffix: str  # in lower case
    encoding: str | None
    guessed_encoding: bool = False
    path: Path | None = None  # for formats that are spread over several files

    @cached_property
    def text(self) -> str:
        """Decoded, with plain line ends."""
        text, self.guessed_encoding = decode(self.data, self.encoding)
        return text

    @cached_property
    def members(self) -> list[str]:
        """The names in a zip archive of a safe size; none for any other file."""
        if not self.data.startswith(b"PK\x03\x04"):
            return []
        import zipfile

        try:
            entries = zipfile.ZipFile(io.BytesIO(self.data)).infolist()
        except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
            raise InputError(f"The archive is damaged ({error}). Save it again.") from None
        require_within(sum(entry.file_size for entry in entries), MOST_IN_ARCHIVE, "unpacked bytes")
        return [entry.filename for entry in entries]

    def members_ending(self, suffix: str) -> list[str]:
        """The names in a zip archive that have this suffix, in any case."""
        return [name for name in self.members if name.lower().endswith(suffix)]


def require_within(amount: int, limit: int, what: str) -> None:
    """Refuse a file that is beyond one of its format's limits."""
    if amount > limit:
        raise InputError(
            f"It has {amount:,} {what}, above the limit of {limit:,}. Split or simplify it."
        )


class Batch(Sequence[Instance]):
    """The instances of one file. Each is made, and checked, when it is asked for."""

    def __init__(self, count: int, make: Callable[[int], Instance]) -> None:
        self._count, self._make = count, make

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        chosen = range(self._count)[index]
        if isinstance(chosen, range):
            return [self[each] for each in chosen]
        with blaming(f"Instance {chosen}"):
            return self._make(chosen)


def with_known_tour(instance: Instance, tour: Any) -> Instance:
    """`instance` with the tour that its file gives, counted from 0 or from 1."""
    cities = np.asarray(tour)
    return replace(
        instance, known_tour=checked_tour(cities - (cities.min(initial=1) > 0), instance.n)
    )
