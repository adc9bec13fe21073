"""With what Windows lacks taken away."""

import os

from adapters import solve

from ...support import points, python

SCRIPT = """
import os, select, signal, sys, warnings
import numba, numpy, scipy.spatial
for module, names in (
    (os, "fork register_at_fork killpg setpgid setsid wait4 sysconf sched_getaffinity"),
    (select, "poll"),
    (signal, "SIGHUP SIGCHLD"),
):
    for name in names.split():
        delattr(module, name)
sys.modules.update(dict.fromkeys(["fcntl", "resource", "pwd", "grp", "termios"]))
import adapters, sparsify_plugin
xy = numpy.random.default_rng(0).random((400, 2))
assert sparsify_plugin.sparsify(xy).tour is not None
own, lkh = adapters.solve(xy, "builtin"), adapters.solve(xy[:60], graph="full")
warnings.simplefilter("ignore")
stopped = adapters.solve(xy, graph="full", runs=10**6, time_limit=2)
try:
    adapters.solve(xy[:60], lkh_parameters={"NO_SUCH_THING": 1})
except adapters.SolverError as error:
    print(own.length, lkh.length, lkh.found_by, stopped.status, "NO_SUCH_THING" in str(error))
"""


def test_sparsify_builtin_and_lkh(lkh, tmp_path, compiled):
    ran = python("-c", SCRIPT, env={**os.environ, "TMPDIR": str(tmp_path)})
    lengths = solve(points(400), "builtin").length, solve(points(60), graph="full").length
    assert ran.stdout.split() == [*map(str, lengths), "lkh", "time_limit", "True"], ran.stderr
    assert not list(tmp_path.iterdir())
