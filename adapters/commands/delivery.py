"""Handing over a result so that it is not lost, whichever output fails."""

import argparse
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from sparsify_plugin._basics import write_failures, write_files

from .summary import aligned, json_line


class Result(NamedTuple):
    """One answer, in the forms that the command gives it."""

    record: Mapping[str, Any]  # for --json, and for an -o that ends in .json
    rows: Mapping[str, object]  # for people
    answer: Mapping[str, object]  # further rows with the answer itself, if its file fails
    text: Callable[[], str]  # for any other -o


def deliver(result: Result, arguments: argparse.Namespace) -> list[str]:
    """Write `-o`, and print the result. Return a sentence for the file if it failed.

    The file comes first, since printing fails if the reader of a pipe has gone.
    """
    output = arguments.output

    def write() -> None:
        as_json = Path(output).suffix.lower() == ".json"
        write_files({Path(output): json_line(result.record) + "\n" if as_json else result.text()})

    failures = write_failures(output, write)
    if arguments.json:
        print(json_line(result.record))
    elif failures:
        print(aligned({**result.rows, **result.answer}))
    else:
        print(aligned(result.rows))
    return [f"{failure} The result is printed instead." for failure in failures]
