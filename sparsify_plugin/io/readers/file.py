"""What a reader is given."""

import io
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..._basics.limits import MOST_MEMBERS, MOST_UNPACKED, require_plausible_packing, require_within
from ...errors import InputError
from ..reading import Reading
from ..text import decoded


@dataclass
class File:
    """The contents of a file, no longer gzipped."""

    data: bytes
    path: Path
    reading: Reading

    @property
    def name(self) -> str:
        """Without the suffix."""
        return Path(self.path.name.removesuffix(".gz")).stem

    @property
    def suffix(self) -> str:
        """In lower case."""
        return Path(self.path.name.removesuffix(".gz")).suffix.lower()

    @cached_property
    def text(self) -> str:
        """Decoded, with plain line ends. Concorde does not mind what bytes a comment has."""
        self.reading.honour("encoding")
        errors = "backslashreplace" if self.reading.as_given else "strict"
        return decoded(self.data, self.reading.encoding, errors)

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
        sizes = {each: each.file_size for each in archive.infolist()}
        require_within(sum(sizes.values()), MOST_UNPACKED, "unpacked bytes")
        # An array takes no more memory than its size, and a sparse matrix packs very well.
        parsed = sum(size for each, size in sizes.items() if not each.filename.endswith(".npy"))
        require_plausible_packing(parsed, len(self.data))
        return archive

    def members_ending(self, *endings: str) -> list[str]:
        """The names in a zip archive that end so, in any case, but for the copies of macOS."""
        names = self.archive.namelist() if self.archive else []
        own = (name for name in names if not name.startswith("__MACOSX/"))
        return [name for name in own if name.lower().endswith(endings)]

    def unpacked(self, member: str) -> bytes:
        """One file of the archive."""
        try:
            return bytes(self.archive.read(member))
        except Exception as error:  # each method of packing has errors of its own
            raise InputError(f"The archive is damaged ({error}). Save it again.") from None
