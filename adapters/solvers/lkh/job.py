"""One run of LKH's process."""

from collections.abc import Callable
from functools import partial

import numpy as np

from sparsify_plugin._runtime import Array, Workers
from sparsify_plugin.errors import CrashError
from sparsify_plugin.io.solver_files.lkh import Setup, parameter_text

from ..._process.job import Job
from ..libraries import lkh_library


def run_lkh(
    job: Job, setup: Setup, workers: Workers, on_line: Callable[[str], object]
) -> Array | None:
    """LKH's final tour, or None if it was stopped."""
    job.write({**setup.files, "parameters": parameter_text(setup.parameters)})
    run = partial(job.run, "LKH", f"{__package__}.child", lkh_library(), workers, on_line)
    # Between runs LKH merges tours, which only a thread that watches its memory can see.
    watched = str(setup.parameters.get("RUNS")) != "1"
    if watched:
        job.write({"watched": ""})
    try:
        finished = run()
    except CrashError:
        if not watched:
            raise
        (job.folder / "watched").unlink()  # the plain call says what was wrong
        finished = run()
    return np.fromfile(job.folder / "result", np.intc) - 1 if finished else None
