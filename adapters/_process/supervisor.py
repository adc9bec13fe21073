"""A small process that forks a fresh child for each solve, and cleans up whatever happens.

It reads one JSON request per line: `open` makes a temporary folder, `run` starts a solver there,
`stop` kills it, and `close` removes the folder. A reply is a line that starts with `REPLY`; all
other output is the solver's. When its input ends, because the caller has died, it cleans up too.
"""

import json
import os
import resource
import select
import shutil
import signal
import sys
import tempfile
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

from .exchange import REPLY, die_with_parent, folder_prefix

IDLE_SECONDS = 20


def _request(timeout: float | None = None) -> dict[str, Any]:
    """The next request. Reading byte by byte leaves later ones visible to `select`."""
    if not select.select([0], [], [], timeout)[0]:
        sys.exit()
    line = b""
    while not line.endswith(b"\n"):
        byte = os.read(0, 1)
        if not byte:
            sys.exit()
        line += byte
    return dict(json.loads(line))


def _reply(**fields: object) -> None:
    os.write(1, b"\n" + REPLY + json.dumps(fields).encode() + b"\n")


def _become_solver(folder: str, request: dict[str, Any], supervisor: int) -> NoReturn:
    status = 1
    try:
        for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
            signal.signal(number, signal.SIG_DFL)
        os.setpgid(0, 0)  # so that any processes of its own are killed with it
        die_with_parent()
        if os.getppid() == supervisor:
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            os.chdir(folder)
            import_module(request["module"]).main(request["library"])
            status = 0
    except BaseException as error:
        os.write(1, f"\n{type(error).__name__}: {error}\n".encode(errors="replace"))
    finally:
        os._exit(status)


def _run(folder: str, request: dict[str, Any]) -> None:
    import_module(request["module"])  # once here, not in every child
    ended, held = os.pipe()  # `ended` turns readable when the child, which holds `held`, is gone
    supervisor, child = os.getpid(), os.fork()
    if child == 0:
        _become_solver(folder, request, supervisor)
    try:
        os.close(held)
        select.select([0, ended], [], [])
    finally:
        os.kill(child, signal.SIGKILL)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child, signal.SIGKILL)
        _, status, usage = os.wait4(child, 0)
        os.close(ended)
    _reply(status=os.waitstatus_to_exitcode(status), cpu=usage.ru_utime + usage.ru_stime)


def _serve(parent_folder: str) -> None:
    try:
        folder = tempfile.mkdtemp(prefix=folder_prefix(), dir=parent_folder)
    except OSError as error:
        _reply(error=str(error))
        return
    try:
        _reply(folder=folder)
        while (request := _request())["do"] != "close":
            if request["do"] == "run":
                _run(folder, request)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
    _reply(closed=True)


def main() -> None:
    """Serve requests until the input ends, or none has come for `IDLE_SECONDS`."""
    for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
        signal.signal(number, lambda *_: sys.exit())
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    while True:
        _serve(_request(IDLE_SECONDS)["under"])
