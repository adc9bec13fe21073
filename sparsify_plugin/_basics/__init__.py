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
    LineLog,
    blaming,
    check_destination,
    one_line,
    plain_text,
    read_bytes,
    spreadsheet_text,
    write_files,
)
from .memory import require_memory
from .messages import remedies_for, show, warn
from .names import DEFAULT_SAMPLES, EXACT_UP_TO, GRAPH_FORMATS, METHODS, TABLE_KINDS, VERSION
from .pickles import public
