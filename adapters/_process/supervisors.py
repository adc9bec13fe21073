"""Starting, reusing and ending supervisor processes (see `supervisor`)."""

import atexit
import json
import os
import select
import subprocess
import weakref
from collections import deque
from contextlib import suppress

from .exchange import light_python
from .unsupervised import Unsupervised


class Supervisor:
    """The pipes to one supervisor. It has its own session, so Ctrl-C reaches the caller only."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            light_python(f"{__package__}.supervisor"),
            bufsize=0,
            cwd="/",
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        assert self.process.stdin is not None and self.process.stdout is not None
        self._input, self._output = self.process.stdin, self.process.stdout
        self._lines, self._partial = deque[bytes](), b""
        _alive.add(self)

    def send(self, **request: str) -> None:
        """Send a request. If the supervisor has gone, `line` will say so."""
        with suppress(BrokenPipeError):
            self._input.write(json.dumps(request).encode() + b"\n")

    def line(self, timeout: float) -> bytes | None:
        """The next line of output, or None after `timeout` seconds; `EOFError` if it has gone."""
        if not self._lines:
            poller = select.poll()
            poller.register(self._output, select.POLLIN)
            if poller.poll(1000 * timeout):
                if not (data := self._output.read(1 << 16)):
                    raise EOFError
                *lines, self._partial = (self._partial + data).split(b"\n")
                self._lines.extend(lines)
        return self._lines.popleft() if self._lines else None

    def disconnect(self) -> None:
        """Close this process's ends of the pipes."""
        self._input.close()
        self._output.close()

    def end(self) -> None:
        """Have it kill its solver, remove its folder and exit."""
        self.disconnect()
        _alive.discard(self)
        try:
            self.process.wait(2)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


Runner = Supervisor | Unsupervised

_alive: "weakref.WeakSet[Supervisor]" = weakref.WeakSet()
_idle: list[Supervisor] = []


def acquire() -> Runner:
    """An idle supervisor, or a new one."""
    if not hasattr(os, "fork"):
        return Unsupervised()
    try:
        return _idle.pop()
    except IndexError:
        return Supervisor()


def release(supervisor: Runner) -> None:
    """Keep a supervisor for the next solve."""
    if isinstance(supervisor, Supervisor):
        _idle.append(supervisor)


@atexit.register
def end_idle() -> None:
    """End the supervisors that wait for work."""
    with suppress(IndexError):
        while True:
            _idle.pop().end()


def _disown() -> None:
    """A forked copy must neither share its parent's supervisors nor keep their input open."""
    for supervisor in list(_alive):
        supervisor.disconnect()
        supervisor.process.returncode = 0
    _alive.clear()
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
