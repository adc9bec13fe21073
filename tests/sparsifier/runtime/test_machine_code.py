"""Built code is used where it fits and never goes stale; elsewhere numba gives the same results."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from sparsify_plugin._runtime import machine_code, systems
from sparsify_plugin._runtime.kernels import package_kernels

from ...support import built_here, python

HEAD = "import numpy as np\nfrom sparsify_plugin._runtime import kernel, routine\n"
CALL = "import sys; from outer import call; print(call(1), 'numba' in sys.modules)"
NUMBA = {machine_code.SWITCH: "numba"}


class Project:
    """A kernel, whose routine and constant are each in a file of their own."""

    def __init__(self, folder):
        self.folder = folder
        self.write()

    def write(self, constant=100, term=10, factor=1):
        files = {
            "constants": f"BASE = {constant}\n",
            "inner": f"{HEAD}from constants import BASE\n@routine\n"
            f"def value(): return BASE + {term}\n",
            "outer": f"{HEAD}from inner import value\n@kernel\n"
            f"def call(n: int): return value() + {factor} * len(np.zeros(n))\n",
        }
        for name, text in files.items():
            (self.folder / f"{name}.py").write_text(text)

    def libraries(self):
        return [each for each in self.folder.glob("cache/*/*") if each.suffix in (".so", ".dll")]

    def run(self, script=CALL, **variables):
        """Python's own cache goes by a file's size and second, so these files stay out of it."""
        own = {"NUMBA_CACHE_DIR": str(self.folder / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
        return python("-c", script, cwd=self.folder, env=os.environ | own | variables)


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


@built_here
def test_an_edit_is_built_once_and_stale_code_never_runs(project):
    for change, expected in (
        ({}, 111),
        ({"constant": 200}, 211),
        ({"constant": 200, "term": 20}, 221),
        ({"constant": 200, "term": 20, "factor": 2}, 222),
    ):
        project.write(**change)
        ran = project.run()
        assert ran.stdout == f"{expected} False\n" and "Building" in ran.stderr, ran.stderr
    again = project.run()
    assert (again.stdout, again.stderr) == ("222 False\n", "")


@built_here
def test_processes_that_build_at_once_all_get_the_code(project):
    with ThreadPoolExecutor(3) as pool:
        runs = list(pool.map(lambda _: project.run().stdout, range(3)))
    assert runs == ["111 False\n"] * 3
    assert len(project.libraries()) == 1
    assert "MemoryError" in project.run("from outer import call; call(2**59)").stderr


def test_numbas_cache_does_not_go_stale_either(project):
    for constant in (100, 200):
        project.write(constant=constant)
        assert project.run(**NUMBA).stdout == f"{constant + 11} True\n"
    assert len(list((project.folder / "cache").rglob("*.nbc"))) == 2


@built_here
def test_without_a_linker_numba_takes_over_and_says_so_once(project):
    script = f"{CALL}; from sparsify_plugin._runtime import fallback; fallback._say_once('')"
    ran = project.run(script, PATH="")
    if "ziglang" not in ran.stderr:
        pytest.skip("ziglang links here")
    assert ran.stdout == "111 True\n" and ran.stderr.count("Using numba") == 1


@built_here
def test_a_damaged_library_is_not_run(project):
    project.run()
    (library,) = project.libraries()
    library.write_bytes(b"no library")
    ran = project.run()
    assert ran.stdout == "111 True\n" and "does not load" in ran.stderr


@pytest.mark.parametrize(
    ("lacking", "plain", "wide"),
    [
        ("", "avx2", "avx512"),
        ("AVX512VPOPCNTDQ", "avx2", "avx2"),
        ("AVX2", "sse2", "sse2"),
        ("POPCNT", "sse2", "sse2"),
    ],
)
def test_a_processor_gets_the_best_code_that_it_can_run(monkeypatch, lacking, plain, wide):
    system = systems.SYSTEMS["windows-x86_64"]
    features = {name: name != lacking for name in system.levels[0].needs}
    monkeypatch.setattr("numpy._core._multiarray_umath.__cpu_features__", features)
    best_level = systems.best_level.__wrapped__
    assert (best_level(system, False).name, best_level(system, True).name) == (plain, wide)


def test_without_built_code_or_numba_the_error_names_the_remedy(project):
    ran = project.run(f"import sys; sys.modules['numba'] = None; {CALL}", **NUMBA)
    assert "SolverError" in ran.stderr and "pip install numba" in ran.stderr


# Each kernel's compiling takes an hour, by a clock that otherwise stands still.
SLOW_COMPILER = """
import time, numpy as np, adapters
from sparsify_plugin._runtime import kernels, machine_code
points = np.random.default_rng(0).random((30, 2))
hours = []
def compiled(kernel, reason):
    hours.append(1)
    return built[kernel.name]
built = {each.name: each.load() for each in kernels.package_kernels()}
for each in kernels.declared.values():
    each.entry = None
machine_code.obstacle = lambda: "a test says so"
kernels.Kernel._through_numba = compiled
time.monotonic = lambda: 3600.0 * len(hours)
solution = adapters.solve(points, "builtin", certify=True, time_limit=60)
print(solution.status, solution.seconds, len(hours) > 0)
"""


@built_here
def test_numbas_compiling_does_not_count_against_a_time_limit():
    ran = python("-c", SLOW_COMPILER)
    assert ran.stdout == "optimal 0.0 True\n", ran.stderr


@built_here
def test_one_command_prepares_every_kernel():
    ran = python("-m", "adapters", "--compile")
    assert f"All {len(package_kernels())} kernels have machine code" in ran.stdout + ran.stderr


SAMPLE = """
import zlib, numpy as np, adapters, sparsify_plugin
random = np.random.default_rng(5)
points = random.integers(0, 30, (160, 2))  # many lengths tie
graph = sparsify_plugin.sparsify(points, threads=1)
proved = adapters.solve(points[:40], "builtin", threads=1)
arrays = graph.edges, graph.scores, graph.tour, graph.penalties, proved.tour, proved.graph.scores
print(proved.status, [zlib.crc32(each.tobytes()) for each in arrays])
"""


def as_on_an_old_processor():
    """NumPy and its BLAS do without what is newer than their baseline."""
    from numpy._core._multiarray_umath import __cpu_dispatch__

    return {"NPY_DISABLE_CPU_FEATURES": " ".join(__cpu_dispatch__), "OPENBLAS_CORETYPE": "NEHALEM"}


@built_here
def test_a_seed_gives_the_same_results_on_an_old_processor():
    variables = as_on_an_old_processor()
    here, old = python("-c", SAMPLE), python("-c", SAMPLE, env=os.environ | variables)
    assert here.stdout.startswith("optimal") and old.stdout == here.stdout, old.stderr


@built_here
def test_numba_gives_the_same_results_as_built_code(tmp_path):
    script = (
        "import numpy as np, sparsify_plugin as s;"
        "graph = s.sparsify(np.random.default_rng(5).integers(0, 30, (60, 2)), 'knn', threads=1);"
        "print(graph.edges.tolist(), graph.scores.tolist(), graph.tour.tolist())"
    )
    variables = NUMBA | {"NUMBA_CACHE_DIR": str(tmp_path)}
    built, compiled = python("-c", script), python("-c", script, env=os.environ | variables)
    assert built.stdout and compiled.stdout == built.stdout, compiled.stderr
    assert compiled.stderr.count("Using numba") == 1


def test_switching_off_numbas_compiler_does_no_harm():
    script = (
        "import numpy as np, adapters, sparsify_plugin as s;"
        "points = np.random.default_rng(0).random((9, 2));"
        "print(sorted(s.sparsify(points).tour.tolist()), adapters.solve(points).length)"
    )
    usual = python("-c", script)
    ran = python("-c", script, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert ran.stdout == usual.stdout and str(list(range(9))) in ran.stdout, ran.stderr


def test_the_fallback_compiles_even_where_that_is_switched_off(project):
    ran = project.run(NUMBA_DISABLE_JIT="1", **NUMBA)
    assert ran.stdout == "111 True\n" and list((project.folder / "cache").rglob("*.nbc"))


POOLS_IN_THREADS = """
import multiprocessing, threading
import adapters.elkai as elkai
def stops(k):
    return len(elkai.solve_int_matrix([[abs(a * a - b * b) for b in range(k)] for a in range(k)]))
counts = []
def work():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        counts.extend(pool.map(stops, [8, 20]))
threads = [threading.Thread(target=work) for _ in range(2)]
for thread in threads: thread.start()
for thread in threads: thread.join()
print(counts)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_two_threads_can_each_open_a_pool():
    assert python("-c", POOLS_IN_THREADS).stdout == "[8, 20, 8, 20]\n"
