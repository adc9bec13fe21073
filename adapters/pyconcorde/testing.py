"""pyconcorde's helpers for tests."""

import functools
import tempfile
from collections.abc import Callable
from typing import Any, NoReturn

from sparsify_plugin.errors import InputError

Method = Callable[..., Any]


class NoDataError(InputError, FileNotFoundError):
    """A script asked for one of the sample files that come with pyconcorde itself."""


def temp_folder() -> Callable[[Method], Method]:
    """A decorator that gives a test method a temporary folder, as its argument after `self`."""

    def decorate(method: Method) -> Method:
        @functools.wraps(method)
        def in_new_folder(self: Any, *arguments: Any, **options: Any) -> Any:
            with tempfile.TemporaryDirectory() as folder:
                return method(self, folder, *arguments, **options)

        return in_new_folder

    return decorate


def get_dataset_path(fname: str) -> NoReturn:
    """pyconcorde's sample files are not part of this package, so this raises an error."""
    raise NoDataError(
        f"The sample {fname!r} comes with pyconcorde itself, not with this drop-in. Download it "
        "from TSPLIB, and give its path in place of get_dataset_path(...)."
    )
