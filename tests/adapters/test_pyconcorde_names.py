"""The less common names that scripts import from pyconcorde."""

import io
import os

import pytest

from adapters.pyconcorde import ConcordeError, Solution, TSPSolver, read_tsp_tour, write_tsp_file
from adapters.pyconcorde._concorde import _CCdatagroup, _CCtsp_solve_dat, _CCutil_gettsplib
from adapters.pyconcorde.concorde import find_concorde_binary
from adapters.pyconcorde.testing import temp_folder
from adapters.pyconcorde.tests.data_utils import get_dataset_path, get_solution_data
from sparsify_plugin import InputError, InputWarning

from ..support import built_here, python

XS, YS = [0, 30, 0, 30], [0, 40, 40, 0]


def test_the_extension_modules_functions(tmp_path, concorde):
    with open(tmp_path / "a.tsp", "w") as file:
        write_tsp_file(file, XS, YS, "EUC_2D", "box")
    count, group = _CCutil_gettsplib(str(tmp_path / "a.tsp"))
    assert (count, group.x.tolist(), group.y.tolist(), len(group.z)) == (4, XS, YS, 0)
    for data in (group, TSPSolver.from_data(XS, YS, "EUC_2D")._data):
        tour, *rest = _CCtsp_solve_dat(count, data, "box", -1, 1)
        assert (tour.tolist(), rest) == ([0, 3, 1, 2], [140, True, True, False])
    with pytest.raises(InputError, match="does not hold 4 cities"):
        _CCtsp_solve_dat(count, _CCdatagroup(), "box", -1, 1)
    with pytest.warns(InputWarning, match="absent"):
        assert _CCutil_gettsplib(str(tmp_path / "absent.tsp")) == (-1, None)


@pytest.mark.parametrize("norm", ["euclidean", "haversine", "cosine", "EXACT_2D"])
def test_a_file_gets_no_norm_that_tsplib_lacks(norm):
    file = io.StringIO()
    with pytest.raises(ValueError, match=f"no norm '{norm}'"):
        write_tsp_file(file, XS, YS, norm, "box")
    assert not file.getvalue()


@pytest.mark.parametrize("function", [get_dataset_path, get_solution_data])
def test_upstreams_samples_get_a_clear_error(function):
    with pytest.raises(FileNotFoundError, match=r"'berlin52' comes with pyconcorde.*TSPLIB"):
        function("berlin52")


@pytest.mark.parametrize("cities", [[0, 2, 1], [10, 30, 20], [1, 3, 2, 1]])
def test_tour_files_are_read_as_they_stand(tmp_path, cities):
    lines = "\n".join(map(str, cities))
    (path := tmp_path / "a").write_text(f"NAME : a\nTOUR_SECTION\n{lines}\n-1\nEOF\n")
    assert read_tsp_tour(path).tolist() == cities
    path.write_text(f"{len(cities)}\n{lines}\n")
    assert Solution.from_file(path) == Solution(cities, "")
    with pytest.raises(RuntimeError, match="no TOUR_SECTION"):
        read_tsp_tour(path)
    for read in (read_tsp_tour, Solution.from_file):
        with pytest.raises(FileNotFoundError):
            read(tmp_path / "absent")


def test_the_program_is_sought_on_the_path(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ConcordeError, match="without concorde_exe"):
        find_concorde_binary()
    program = tmp_path / ("concorde.exe" if os.name == "nt" else "concorde")
    program.touch(0o755)
    assert find_concorde_binary() == program


def test_a_temporary_folder_lasts_for_one_call():
    @temp_folder()
    def method(self, folder, more):
        return folder, os.path.isdir(folder), more

    folder, existed, more = method(None, 7)
    assert existed and more == 7 and not os.path.exists(folder)


@built_here
def test_a_short_script_loads_no_reader_and_nothing_heavy(concorde):
    script = (
        "import sys; from adapters.pyconcorde import TSPSolver;"
        "xs, ys = ([city * step % 101 for city in range(20)] for step in (37, 59));"
        "TSPSolver.from_data(xs, ys, 'EUC_2D').solve(verbose=False); print(*sys.modules)"
    )
    loaded = set(python("-c", script).stdout.split())
    assert "adapters.pyconcorde.tsp" in loaded
    assert not loaded & {"scipy", "pandas", "tsplib95", "sparsify_plugin.io.readers"}
