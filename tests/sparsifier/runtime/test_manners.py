"""Nothing of ours acts on the user's own numba code, warnings filters or logging."""

from ...support import python

SCRIPT = """
import logging, warnings
import numba, numpy, scipy.sparse.csgraph, scipy.spatial
from numba.core import event
from numba.experimental import jitclass

def state():
    listeners = {kind: list(own) for kind, own in event._registered.items() if own}
    log = list(logging.root.handlers), logging.root.level
    return list(warnings.filters), warnings.showwarning, log, listeners

numba.njit(lambda: 1)()
before = state()
import adapters, sparsify_plugin
adapters.solve(xy := numpy.random.default_rng(0).random((400, 2)))
sparsify_plugin.sparsify(xy)
assert state() == before

@jitclass([("value", numba.int64)])
class Box:
    def __init__(self, value):
        self.value = value

scope = {}
exec("def nameless(x): return x + 1", scope)
print(
    Box(1).value,
    numba.vectorize(["int64(int64)"])(lambda x: 2 * x)(1),
    numba.cfunc("int64(int64)")(lambda x: 3 * x).ctypes(1),
    numba.njit(scope["nameless"])(3),
)
"""


def test_the_users_program_is_left_alone():
    ran = python("-c", SCRIPT)
    assert ran.stdout == "1 2 3 4\n", ran.stderr
