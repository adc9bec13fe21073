"""Kernels are compiled once, load quickly, and never go stale."""

import os
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest

from sparsify_plugin._runtime.compiling import NEWEST_TESTED, _kernels

from ...support import python

own_cache = pytest.mark.skipif(
    numba.version_info.short > NEWEST_TESTED, reason="this numba uses its own cache"
)


@pytest.mark.skipif(not hasattr(numba.config, "CACHE_LOCATOR_CLASSES"), reason="an older numba")
def test_compiling_is_announced_and_done_once(tmp_path):
    """The second run uses the cache that numba falls back on where the package is read-only."""
    script = "import sparsify_plugin as s; s.Instance.from_coordinates([[0, 0], [1, 1]]).matrix()"
    environment = {**os.environ, "XDG_CACHE_HOME": str(tmp_path), "HOME": str(tmp_path)}
    environment["NUMBA_CACHE_LOCATOR_CLASSES"] = "UserWideCacheLocator"
    first, second = (python("-c", script, env=environment).stderr for _ in range(2))
    assert first.count("Compiling") == 1 and second == ""


@own_cache
def test_a_small_instance_loads_neither_numbas_compiler_nor_scipy(compiled):
    script = (
        "import sys, numpy, sparsify_plugin as s;"
        "s.sparsify(numpy.random.default_rng(0).random((100, 2)));"
        "print({'numba.np.linalg', 'scipy.linalg', 'scipy.spatial', 'pandas'} & set(sys.modules))"
    )
    python("-c", script)
    assert python("-c", script).stdout == "set()\n"


@own_cache
def test_a_changed_routine_in_another_file_is_noticed(tmp_path):
    head = "from sparsify_plugin._runtime import kernel, routine\n"
    (tmp_path / "outer.py").write_text(
        f"{head}from inner import value\n@kernel\ndef call(): return value()\n"
    )
    script = "from outer import call; print(call(), len(call.stats.cache_hits))"
    for value, expected in ((1, "1 0\n"), (1, "1 1\n"), (22, "22 0\n")):
        (tmp_path / "inner.py").write_text(f"{head}@routine\ndef value(): return {value}\n")
        assert python("-c", script, cwd=tmp_path).stdout == expected


@own_cache
def test_no_kernel_calls_another(compiled):
    """One that comes from the cache cannot be linked."""
    waiting, called = list(_kernels), set()
    while waiting:
        caller = waiting.pop().py_func
        named = [caller.__globals__.get(name) for name in caller.__code__.co_names]
        waiting += (new := {each for each in named if hasattr(each, "py_func")} - called)
        called |= new
    assert len(called) > 20 and not called & set(_kernels)


def test_workers_on_a_cold_cache_compile_a_kernel_once(tmp_path):
    (tmp_path / "own.py").write_text(
        "from sparsify_plugin._runtime import kernel\n@kernel\ndef twice(x): return 2 * x\n"
    )
    script = "from own import twice as f; print(f({}), len(f.stats.cache_misses))"
    values = ["3", "0.25"] * 2
    with ThreadPoolExecutor(4) as pool:
        runs = list(
            pool.map(lambda x: python("-c", script.format(x), cwd=tmp_path).stdout.split(), values)
        )
    assert [run[0] for run in runs] == ["6", "0.5"] * 2 and sum(int(run[1]) for run in runs) == 2
    assert [python("-c", script.format(x), cwd=tmp_path).stdout for x in values[:2]] == [
        "6 0\n",
        "0.5 0\n",
    ]


@own_cache
def test_one_command_compiles_every_kernel():
    script = (
        "import gc, numba, adapters.cli; from sparsify_plugin._runtime import "
        "needs_compiling;"
        "adapters.cli.main(['--compile']);"
        "kernels = (k for k in gc.get_objects() if isinstance(k, "
        "numba.core.dispatcher.Dispatcher));"
        "print([k for k in kernels if needs_compiling(k)])"
    )
    assert python("-c", script).stdout == "[]\n"


def test_a_newer_numba_is_used_by_its_documented_options_alone(tmp_path):
    (tmp_path / "own.py").write_text(
        "import numba, sys; numba.__version__ = '0.999.0'\n"
        "from sparsify_plugin._runtime import kernel, inlined, needs_compiling\n"
        "@inlined\ndef one(): return 1\n@kernel\ndef two(): return one() + 1\n"
        "print(two(), needs_compiling(two), type(two._cache).__name__, '_nrt' in one.targetoptions,"
        "[name for name in sys.modules if name.endswith(('e.caching', '.linking'))])"
    )
    assert (
        python("own.py", cwd=tmp_path).stdout
        == "2 False FunctionCache False ['numba.core.caching']\n"
    )
