"""Where there is no `fork`: a new Python process for each run, behind a supervisor's interface."""

import ctypes
import json
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from ctypes import c_int, c_uint32, c_void_p
from functools import cache
from typing import Any

from .exchange import REPLY, c_function, folder_prefix, light_python

# A child without our console opens no window, and Ctrl-C reaches the caller only.
_NO_CONSOLE = getattr(subprocess, "DETACHED_PROCESS", 0)

if sys.platform == "win32":
    _KERNEL = ctypes.WinDLL("kernel32")

    @cache
    def _job_object() -> int:
        """A group of processes that Windows kills when this one ends, however that happens."""
        job = c_function(_KERNEL, "CreateJobObjectW", c_void_p, c_void_p, c_void_p)(None, None)
        limits = (c_uint32 * 36)()  # a JOBOBJECT_EXTENDED_LIMIT_INFORMATION, which is kind 9
        limits[4] = 0x2000  # JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
        types = c_void_p, c_int, c_void_p, c_uint32
        set_limits = c_function(_KERNEL, "SetInformationJobObject", c_int, *types)
        set_limits(job, 9, limits, ctypes.sizeof(limits))
        return int(job or 0)


def _end_with_this_process(child: Any) -> None:
    if sys.platform == "win32":
        assign = c_function(_KERNEL, "AssignProcessToJobObject", c_int, c_void_p, c_void_p)
        assign(_job_object(), int(child._handle))


class Unsupervised:
    """It answers a supervisor's requests itself; so if the caller is killed, the folder stays."""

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
                creationflags=_NO_CONSOLE,
            )
            _end_with_this_process(self._process)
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
