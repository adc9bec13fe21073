"""What a reader is given, and what it may give back."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from ..._basics import READING_OPTIONS, blaming
from ..._basics.files import pieces_of
from ...errors import InputError
from ...problem import Instance, checked_tour
from ..limits import require_affordable, require_plausible_packing, require_within
from ..reading import Reading, checked
from ..text import decode

MOST_IN_ARCHIVE = 1 << 30  # bytes, unpacked
MOST_MEMBERS = 100_000


@dataclass
class File:
    """The contents of a file, no longer gzipped."""

    data: bytes
    name: str  # without the suffix
    suffix: str  # in lower case
    reading: Reading
    path: Path | None = None  # for formats that are spread over several files
    guessed_encoding: bool = False

    @cached_property
    def text(self) -> str:
        """Decoded, with plain line ends."""
        self.reading.account.honour("encoding")
        text, self.guessed_encoding = decode(self.data, self.reading.encoding)
        return text

    @cached_property
    def archive(self) -> Any:
        """The `ZipFile`, if this is one and is of a safe size; or else None."""
        if not self.data.startswith(b"PK\x03\x04"):
            return None
        import zipfile

        require_within(self.data.count(b"PK\x01\x02"), MOST_MEMBERS, "files inside")
        try:
            archive = zipfile.ZipFile(io.BytesIO(self.data))
        except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
            raise InputError(f"The archive is damaged ({error}). Save it again.") from None
        entries = archive.infolist()
        require_within(sum(each.file_size for each in entries), MOST_IN_ARCHIVE, "unpacked bytes")
        others = [each for each in entries if not each.filename.endswith(".npy")]
        require_plausible_packing(sum(each.file_size for each in others), len(self.data))
        return archive

    @cached_property
    def members(self) -> list[str]:
        """The names in a zip archive, but for the copies that macOS adds; none for other files."""
        names = self.archive.namelist() if self.archive else []
        return [name for name in names if not name.startswith("__MACOSX/")]

    def members_ending(self, *suffixes: str) -> list[str]:
        """The names in a zip archive that have one of these suffixes, in any case."""
        return [name for name in self.members if name.lower().endswith(suffixes)]

    def unpacked(self, member: str) -> bytes:
        """One file of the archive, within the limits of its format."""
        try:
            with self.archive.open(member) as stream:
                require_affordable(pieces_of(stream), len(self.data))
            return bytes(self.archive.read(member))
        except InputError:
            raise
        except Exception as error:  # each method of packing has errors of its own
            raise InputError(f"The archive is damaged ({error}). Save it again.") from None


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


def batch_of(count: int, make: Callable[[int, Reading], Instance], reading: Reading) -> Batch:
    """A batch whose instances are each checked against the options, as a whole source is."""
    later = {name: None for name in READING_OPTIONS if name in reading.account.honoured}
    if reading.kind == "batch":
        later["kind"] = None
    own = replace(reading, **later)  # type: ignore[arg-type]
    reading.account.honour(*READING_OPTIONS)
    return Batch(count, lambda index: checked(partial(make, index), own))


def with_known_tour(instance: Instance, tour: Any) -> Instance:
    """`instance` with the tour that its file gives, counted from 0 or from 1."""
    cities = np.asarray(tour)
    return replace(
        instance, known_tour=checked_tour(cities - (cities.min(initial=1) > 0), instance.n)
    )
