"""Where there is no `fork`: a new Python process for each run, behind a supervisor's interface."""

import json
import queue
import shutil
import subprocess
import tempfile
import threading
import time
from contextlib import suppress

from .exchange import REPLY, folder_prefix, light_python


class Unsupervised:
    """It answers a supervisor's requests itself; so if the caller is killed, nothing cleans up."""

    def __init__(self) -> None:
        self._lines = queue.SimpleQueue[bytes]()
        self._folder: str | None = None
        self._process: subprocess.Popen[bytes] | None = None

    def send(self, **request: str) -> None:
        """Act on a request; `line` gives the output and the reply."""
        if request["do"] == "open":
            self._folder = tempfile.mkdtemp(prefix=folder_prefix(), dir=request["under"])
            self._reply(folder=self._folder)
        elif request["do"] == "run":
            self._process = subprocess.Popen(
                light_python(request["module"], request["library"]),
                cwd=self._folder,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
            threading.Thread(target=self._relay, args=(self._process,), daemon=True).start()
        elif request["do"] == "stop" and self._process is not None:
            self._process.kill()
        else:
            self.end()
            self._reply(closed=True)

    def line(self, timeout: float) -> bytes | None:
        """The next line of output, or None after `timeout` seconds."""
        with suppress(queue.Empty):
            return self._lines.get(timeout=timeout)
        return None

    def end(self) -> None:
        """Kill the solver, and remove its folder."""
        if self._process is not None:
            self._process.kill()
            self._process.wait()
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _relay(self, process: "subprocess.Popen[bytes]") -> None:
        """The wall time stands in for the CPU time, which not every system tells."""
        began = time.monotonic()
        with process:
            for line in process.stdout or ():
                self._lines.put(line)
        self._reply(status=process.returncode, cpu=time.monotonic() - began)

    def _reply(self, **fields: object) -> None:
        self._lines.put(REPLY + json.dumps(fields).encode())
