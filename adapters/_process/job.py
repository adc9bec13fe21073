"""One run of a solver, in a process and a temporary folder of its own."""

import json
import os
import shutil
import signal
import tempfile
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from sparsify_plugin._runtime import Workers
from sparsify_plugin.errors import CrashError, SolverError

from . import supervisors
from .exchange import REPLY

POLL_SECONDS = 0.05
_MEMORY_FOLDER, _ROOM = "/dev/shm", 500e6  # bytes
_FAULTS = (signal.SIGSEGV, signal.SIGABRT, signal.SIGFPE)
_CRASH_HANDLER = "FATAL ERROR - received signal"  # after which Concorde sleeps for an hour


class Job:
    """A folder to put a solver's input in, and the means to run the solver there."""

    def __init__(self, supervisor: supervisors.Runner, folder: Path) -> None:
        self._supervisor, self.folder = supervisor, folder
        self.cpu_seconds = 0.0

    def write(self, files: Mapping[str, str | bytes]) -> None:
        """Put files into the folder."""
        try:
            for name, data in files.items():
                (self.folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
        except OSError as error:
            raise SolverError(_no_room(str(error))) from None

    def run(
        self,
        solver: str,
        module: str,
        library: Path,
        workers: Workers,
        on_line: Callable[[str], object],
    ) -> bool:
        """Call `module.main(library)`. False if the deadline or a true `on_line` stopped it."""
        self._supervisor.send(do="run", module=module, library=str(library))
        last_lines = deque[str](maxlen=6)
        stopped = crashed = False
        while not (line := self._supervisor.line(POLL_SECONDS) or b"").startswith(REPLY):
            text = line.decode(errors="replace").strip()
            if text:
                last_lines.append(text[:200])
            if stopped or crashed:
                continue
            crashed = _CRASH_HANDLER in text
            stopped = bool(text and on_line(text)) or workers.late
            if stopped or crashed:
                self._supervisor.send(do="stop")

        outcome = json.loads(line[1:])
        self.cpu_seconds += outcome["cpu"]
        output = f"Its last output: {' | '.join(last_lines) or 'none'}"
        if crashed:
            raise CrashError(f"{solver} crashed. {output}")
        if outcome["status"] and not stopped:
            raise _failure(solver, outcome["status"], output)
        return not stopped


def _failure(solver: str, status: int, output: str) -> SolverError:
    """The error for an exit status. A negative one is the number of a signal."""
    if status > 0:
        return CrashError(f"{solver} failed. {output}")
    number = -status
    cause = f"{solver} was ended by signal {number}, {signal.strsignal(number)}"
    if number == getattr(signal, "SIGKILL", None):
        cause += " (often a lack of memory)"
    kind = CrashError if number in _FAULTS else SolverError
    return kind(f"{cause}. {output}")


def _no_room(cause: str) -> str:
    return f"Cannot write the solver's temporary files ({cause}). Set TMPDIR to a writable folder."


def _ask(supervisor: supervisors.Runner, **request: str) -> Any:
    supervisor.send(**request)
    while not (line := supervisor.line(POLL_SECONDS) or b"").startswith(REPLY):
        pass
    return json.loads(line[1:])


def _shared_memory() -> str | None:
    """A folder that needs no disk, if there is one with room and the user has chosen none."""
    if any(os.environ.get(name) for name in ("TMPDIR", "TEMP", "TMP")):
        return None
    with suppress(OSError):
        if os.access(_MEMORY_FOLDER, os.W_OK) and shutil.disk_usage(_MEMORY_FOLDER).free > _ROOM:
            return _MEMORY_FOLDER
    return None


def remove_folders(prefix: str) -> None:
    """Remove the folders of jobs whose supervisors were killed."""
    with suppress(OSError):
        for under in (_MEMORY_FOLDER, tempfile.gettempdir()):
            for folder in Path(under).glob(f"{prefix}*"):
                shutil.rmtree(folder, ignore_errors=True)


def _opened(under: str) -> tuple[supervisors.Runner, Path]:
    for _ in range(2):
        supervisor = supervisors.acquire()
        try:
            reply = _ask(supervisor, do="open", under=under)
            if "error" in reply:
                raise OSError(reply["error"])
            return supervisor, Path(reply["folder"])
        except BaseException as error:
            supervisor.end()
            supervisors.end_idle()
            if isinstance(error, OSError):
                raise SolverError(_no_room(str(error))) from None
            if not isinstance(error, EOFError):  # which means that it had left, being idle
                raise
    raise SolverError("Cannot start a Python process for the solver. Check sys.executable.")


@contextmanager
def new_job(in_memory: bool = False) -> Iterator[Job]:
    """A job whose process and folder are gone when the block ends, however it ends."""
    supervisor, folder = _opened((in_memory and _shared_memory()) or tempfile.gettempdir())
    try:
        yield Job(supervisor, folder)
        _ask(supervisor, do="close")
    except BaseException as error:
        supervisor.end()
        shutil.rmtree(folder, ignore_errors=True)
        if isinstance(error, EOFError):
            raise SolverError("The solver's process was killed from outside.") from None
        raise
    supervisors.release(supervisor)
