"""The fields of a graph as an `.npz` file: plain arrays and one JSON text, with no pickle."""

import io
import json
import os
from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..._basics import blaming, read_bytes, write_files
from ...errors import InputError
from .cycle import Cycle

FORMAT_VERSION = 2
_ARRAYS = ("edges", "weights", "scores", "tour", "penalties")
Built = TypeVar("Built")


def write_archive(parts: Mapping[str, Any], path: str | os.PathLike[str]) -> None:
    """Write the fields of a graph to exactly this path."""
    about = {name: parts[name] for name in ("n", "method", "name", "details", "directed", "closed")}
    about["cycles"] = [asdict(cycle) for cycle in parts["cycles"]]
    arrays = {name: parts[name] for name in _ARRAYS if parts[name] is not None}
    packed = io.BytesIO()
    np.savez(packed, format_version=FORMAT_VERSION, about=json.dumps(about), **arrays)
    write_files({Path(path): packed.getvalue()})


def read_archive(path: str | os.PathLike[str], build: Callable[..., Built]) -> Built:
    """Call `build` with the stored fields. Whatever it objects to counts as damage."""
    with blaming(path):
        data = read_bytes(path)
        try:
            with np.load(io.BytesIO(data), allow_pickle=False) as stored:
                if int(stored["format_version"]) > FORMAT_VERSION:
                    raise InputError(
                        f"Its format version, {stored['format_version']}, is newer than this "
                        f"release's ({FORMAT_VERSION}). Upgrade the package."
                    )
                about = json.loads(str(stored["about"]))
                about["cycles"] = [Cycle(**cycle) for cycle in about["cycles"]]
                return build(**about, **{name: stored[name] for name in _ARRAYS if name in stored})
        except InputError:
            raise
        except Exception as error:  # damage surfaces from zipfile, zlib, NumPy and json alike
            cause = f" ({error})" if type(error) is ValueError else ""
            raise InputError(f"Not a saved graph, or damaged{cause}. Save it again.") from None
