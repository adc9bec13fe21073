"""The instances of a comparison: files, folders and generated families."""

import json
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from sparsify_plugin import InputError, Instance, load
from sparsify_plugin.errors import InputWarning
from sparsify_plugin.io import load_many

from ..families import FAMILIES, generate

_SUFFIXES = (
    ".tsp",
    ".atsp",
    ".hcp",
    ".csv",
    ".tsv",
    ".npy",
    ".json",
    ".geojson",
    ".xlsx",
    ".gpx",
    ".kml",
    ".gr",
)
_GENERATED = re.compile(rf"({'|'.join(FAMILIES)})(?::(\d+)(?::(\d+))?)?")
_DEFAULT_SIZE = 1000


@dataclass(frozen=True)
class Case:
    """An instance that has a name, but has not been read or generated yet."""

    name: str
    source: Path | tuple[str, int, int]
    index: int | None = None  # in a batch

    def instance(self, reading: Mapping[str, Any] | None = None) -> Instance:
        """Read or generate it."""
        if isinstance(self.source, Path) and self.index is not None:
            return _batch(self.source, self.source.stat().st_mtime_ns, json.dumps(reading or {}))[
                self.index
            ]
        if isinstance(self.source, Path):
            return load(self.source, **(reading or {}))
        return generate(*self.source)

    @property
    def tour_file(self) -> Path | None:
        """The `.opt.tour` beside the instance's file."""
        if not isinstance(self.source, Path):
            return None
        beside = (
            self.source.with_name(_stem(self.source) + end) for end in (".opt.tour", ".opt.tour.gz")
        )
        return next((path for path in beside if path.is_file()), None)


@lru_cache(1)
def _batch(path: Path, modified: int, reading: str) -> Sequence[Instance]:
    return load_many(path, **json.loads(reading))


def _cases_in(file: Path, reading: Mapping[str, Any]) -> dict[object, Case]:
    """A file that cannot be read is one case, whose error is reported when it is run."""
    count = 1
    if _unpacked(file).suffix.lower() not in _SUFFIXES[:3]:
        with suppress(InputError), warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            count = len(load_many(file, **reading))
    if count == 1:
        return {file.resolve(): Case(_stem(file), file)}
    return {(file.resolve(), i): Case(f"{_stem(file)}[{i}]", file, i) for i in range(count)}


def _unpacked(path: Path) -> Path:
    return Path(path.name.removesuffix(".gz"))


def _stem(path: Path) -> str:
    return _unpacked(path).stem


def find_cases(requests: Iterable[str], reading: Mapping[str, Any] | None = None) -> list[Case]:
    """One case per instance in a file or a folder's files, and per `family:cities[:seed]`."""
    cases: dict[object, Case] = {}
    for request in requests:
        path = Path(request)
        if path.exists():
            inside = sorted(path.iterdir()) if path.is_dir() else []
            files = [file for file in inside if _unpacked(file).suffix.lower() in _SUFFIXES]
            if path.is_dir() and not files:
                raise InputError(f"{path} holds no instance file ({', '.join(_SUFFIXES)}).")
            for file in files or [path]:
                cases |= _cases_in(file, reading or {})
        elif match := _GENERATED.fullmatch(request):
            source = match[1], int(match[2] or _DEFAULT_SIZE), int(match[3] or 0)
            cases[source] = Case(request, source)
        else:
            raise InputError(
                f"{request}: there is no such file or folder. To generate an instance, write "
                f"FAMILY:CITIES[:SEED] with one of {', '.join(FAMILIES)}."
            )
    uses = Counter(case.name for case in cases.values())
    named = [
        replace(c, name=f"{c.source}" + f"[{c.index}]" * (c.index is not None))
        if uses[c.name] > 1
        else c
        for c in cases.values()
    ]
    return [replace(case, name=printable(case.name)) for case in named]


def printable(text: str) -> str:
    """`text` on one line, with control characters spelled out."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def named_cases(folder: Path, names: Iterable[str]) -> list[Case]:
    """The TSPLIB instances with these names, which must be in `folder` with their tours."""
    known = {case.name: case for case in find_cases([str(folder)]) if case.tour_file}
    if absent := [name for name in names if name not in known]:
        raise InputError(f"{folder} lacks the .tsp or .opt.tour file of {', '.join(absent)}.")
    return [known[name] for name in names]
