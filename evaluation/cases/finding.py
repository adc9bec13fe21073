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

_TSPLIB_SUFFIXES = (".tsp", ".atsp", ".hcp")  # these never hold a batch
_SUFFIXES = (
    *_TSPLIB_SUFFIXES, ".csv", ".tsv", ".npy", ".json", ".geojson", ".xlsx", ".gpx", ".kml", ".gr",
)  # fmt: skip
_GENERATED = re.compile(rf"({'|'.join(FAMILIES)}):(\d+)(?::(\d+))?")


@dataclass(frozen=True)
class Case:
    """An instance that has a name, but has not been read or generated yet."""

    name: str
    source: Path | tuple[str, int, int]
    index: int | None = None  # in a batch

    def instance(self, reading: Mapping[str, Any] | None = None) -> Instance:
        """Read or generate it."""
        if not isinstance(self.source, Path):
            return generate(*self.source)
        if self.index is None:
            return load(self.source, **(reading or {}))
        batch = _batch(self.source, self.source.stat().st_mtime_ns, json.dumps(reading or {}))
        return batch[self.index]

    @property
    def tour_file(self) -> Path | None:
        """The `.opt.tour` beside the instance's file."""
        if not isinstance(self.source, Path):
            return None
        for ending in (".opt.tour", ".opt.tour.gz"):
            path = self.source.with_name(_stem(self.source) + ending)
            if path.is_file():
                return path
        return None


@lru_cache(1)
def _batch(path: Path, modified: int, reading: str) -> Sequence[Instance]:
    return load_many(path, **json.loads(reading))


def _cases_in(file: Path, reading: Mapping[str, Any]) -> dict[object, Case]:
    """A file that cannot be read is one case, whose error is reported when it is run."""
    count = 1
    if _unpacked(file).suffix.lower() not in _TSPLIB_SUFFIXES:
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
        if Path(request).exists():
            for file in _files_at(Path(request)):
                cases |= _cases_in(file, reading or {})
        elif match := _GENERATED.fullmatch(request):
            source = match[1], int(match[2]), int(match[3] or 0)
            cases[source] = Case(request, source)
        else:
            raise InputError(
                f"{request}: there is no such file or folder. To generate an instance, write "
                f"FAMILY:CITIES[:SEED] with one of {', '.join(FAMILIES)}."
            )
    uses = Counter(case.name for case in cases.values())
    return [
        replace(case, name=printable(case.name if uses[case.name] == 1 else _full_name(case)))
        for case in cases.values()
    ]


def _files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = [file for file in sorted(path.iterdir()) if _unpacked(file).suffix.lower() in _SUFFIXES]
    if not files:
        raise InputError(f"{path} holds no instance file ({', '.join(_SUFFIXES)}).")
    return files


def _full_name(case: Case) -> str:
    return str(case.source) if case.index is None else f"{case.source}[{case.index}]"


def printable(text: str) -> str:
    """`text` on one line, with control characters spelled out."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def named_cases(folder: Path, names: Iterable[str]) -> list[Case]:
    """The TSPLIB instances with these names, which must be in `folder` with their tours."""
    known = {case.name: case for case in find_cases([str(folder)]) if case.tour_file}
    if absent := [name for name in names if name not in known]:
        raise InputError(f"{folder} lacks the .tsp or .opt.tour file of {', '.join(absent)}.")
    return [known[name] for name in names]
