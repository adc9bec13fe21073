"""Checks, files and command plumbing. Standard library only, so that `--help` starts at once."""

from .checks import one_of, real_number, whole_number
from .commands import (
    INPUT_HELP,
    READING_OPTIONS,
    add_reading_options,
    add_task_options,
    new_parser,
    note,
    reading_options,
    run_command,
    task_options,
)
from .files import (
    blaming,
    check_destination,
    one_line,
    plain_text,
    read_bytes,
    spreadsheet_text,
    write_files,
)
from .lazy import lazy_names
from .memory import require_memory
from .names import DEFAULT_SAMPLES, EXACT_UP_TO, GRAPH_FORMATS, TABLE_KINDS, VERSION

__all__ = [
    "DEFAULT_SAMPLES",
    "EXACT_UP_TO",
    "GRAPH_FORMATS",
    "INPUT_HELP",
    "READING_OPTIONS",
    "TABLE_KINDS",
    "VERSION",
    "add_reading_options",
    "add_task_options",
    "blaming",
    "check_destination",
    "lazy_names",
    "new_parser",
    "note",
    "one_line",
    "one_of",
    "plain_text",
    "read_bytes",
    "reading_options",
    "real_number",
    "require_memory",
    "run_command",
    "spreadsheet_text",
    "task_options",
    "whole_number",
    "write_files",
]
