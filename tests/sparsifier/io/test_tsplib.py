import gzip

import numpy as np
import pytest
import tsplib95
from hypothesis import given, settings
from hypothesis import strategies as st

from sparsify_plugin import InputError, load, load_tour, save_tour
from sparsify_plugin._basics import limits

from ...support import random_matrix, tsplib_text

XY = [[10, 20], [30.5, 45], [700, 80], [90, 400], [55, 66]]
CLEAN = tsplib_text(XY)
MATRIX = random_matrix(5)


def matrix_text(layout, numbers):
    header = f"TYPE: TSP\nDIMENSION: 5\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}"
    return f"{header}\nEDGE_WEIGHT_SECTION\n{' '.join(f'{v:g}' for v in numbers)}\nEOF\n"


@pytest.fixture
def read(tmp_path):
    def read(data, loader=load):
        (tmp_path / "a.tsp").write_bytes(data.encode() if isinstance(data, str) else data)
        return loader(tmp_path / "a.tsp")

    return read


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.lower(),
        CLEAN.replace(" ", "\t"),
        CLEAN.replace("\n", " \n\n  "),
        CLEAN.replace(" : ", " "),
        CLEAN.removesuffix("\nEOF\n"),
        CLEAN.rstrip(),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace("EDGE_W", "AUTHOR : x\nCOMMENT : TYPE: EOF\nEDGE_W"),
        ("COMMENT : Grötschel\n" + CLEAN).encode(),
        CLEAN.replace("TSP\n", "TSP (a remark)\n"),
        CLEAN.replace("1 10 20\n", "").replace("EOF", "1 10 20\nEOF"),
        CLEAN.split("1 10")[0] + "".join(f"{i} {x} {y}\n" for i, (x, y) in enumerate(XY)),
    ],
    ids=range(15),
)
def test_variants_read_as_the_clean_file(read, data):
    instance = read(data)
    assert (instance.coordinates.tolist(), instance.metric, instance.name) == (
        XY,
        "EUC_2D",
        "sample",
    )


@pytest.mark.parametrize("side", ["UPPER", "LOWER"])
@pytest.mark.parametrize("diagonal", ["", "_DIAG"])
@pytest.mark.parametrize("order", ["ROW", "COL"])
def test_every_triangle(read, side, diagonal, order):
    cells = [(a, b) if order == "ROW" else (b, a) for a in range(5) for b in range(5)]
    kept = [(r, c) for r, c in cells if (diagonal if r == c else (r < c) == (side == "UPPER"))]
    text = matrix_text(f"{side}{diagonal}_{order}", [MATRIX[cell] for cell in kept])
    assert np.array_equal(read(text).matrix(), MATRIX)
    assert np.array_equal(load(tsplib95.parse(text)).matrix(), MATRIX)


def test_problems_and_geom(read):
    assert load(tsplib95.parse(CLEAN)).fingerprint == read(CLEAN).fingerprint
    assert read(tsplib_text([[0, 0], [0, 1]], "GEOM")).tour_length([0, 1]) == 2 * 111_324


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN.replace("700", "nan"), "Line 8: 'nan'"),
        (CLEAN.replace("700 80", "700"), "Line 8 has 2 values"),
        (CLEAN.replace(": 5", ": 6"), "DIMENSION is 6, but .* 5"),
        (CLEAN.replace(": 5", ": 1000000000"), "limit of 100,000,000"),
        (CLEAN.replace(": 5", ": five"), "DIMENSION"),
        (CLEAN.replace("4 90", "2 90"), "Line 9 repeats the id 2 of line 7"),
        (CLEAN.replace(": TSP", ": ATSP"), "ATSP"),
        (CLEAN.replace(": TSP", ": HCP"), "HCP"),
        (CLEAN.replace(": TSP", ": CVRP"), "CVRP"),
        (CLEAN.replace("EOF", "FIXED_EDGES_SECTION\n1 7\n-1\nEOF"), "names city 7"),
        (matrix_text("FULL_MATRIX", MATRIX.ravel()[:-1]), "24 numbers.* 25"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged"),
        ("", "empty"),
        (CLEAN + "6 5 5\n", "Line 12 stands outside"),
    ],
    ids=range(14),
)
def test_errors_name_file_place_and_cause(read, text, cause):
    with pytest.raises(InputError, match=rf"a\.tsp: .*{cause}"):
        read(text)


def test_a_gzip_bomb_stops_at_the_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED", 1 << 20)
    with pytest.raises(InputError, match="limit of 1 MiB"):
        read(gzip.compress(b" " * (1 << 24)))


def test_tours(read, tmp_path):
    save_tour([2, 0, 1], tmp_path / "t", "two\nlines")
    assert load_tour(tmp_path / "t").tolist() == [2, 0, 1]
    assert (tmp_path / "t").read_text().startswith("NAME : two_lines\n")
    for text in ("3 1 2", "2\n0\n1\n", "3\n2 0 1", "tour_section\n3 1 2 3 -1\n1 2 3 -1"):
        assert read(text, load_tour).tolist() == [2, 0, 1]
    with pytest.raises(InputError, match="misses city"):
        read("1 2 2 4", load_tour)


SAMPLES = [
    CLEAN,
    matrix_text("FULL_MATRIX", MATRIX.ravel()),
    "name;lat;lon\na;1,5;2\nb;3;4,25\nc;5;6\n",
    ",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n",
    "TYPE: TOUR\nDIMENSION: 3\nTOUR_SECTION\n1\n3\n2\n-1\n",
]
PIECES = [
    b"",
    b"\n",
    b" ",
    b",",
    b";",
    b'"',
    b"-1",
    b"0",
    b"inf",
    b"1e999",
    b"EOF",
    b":",
    b"\xff",
    b"\0",
]


@pytest.mark.filterwarnings("ignore::sparsify_plugin.errors.InputWarning")
@settings(max_examples=250)
@given(
    st.sampled_from(SAMPLES),
    st.lists(
        st.tuples(st.integers(0, 250), st.integers(0, 25), st.sampled_from(PIECES)),
        min_size=1,
        max_size=4,
    ),
)
def test_a_mutated_file_loads_or_is_refused(read, sample, edits):
    data = sample.encode()
    for place, count, piece in edits:
        place %= len(data) + 1
        data = data[:place] + piece + data[place + count :]
    try:
        assert len(read(data, load_tour)) if "TOUR" in sample else read(data).n
    except InputError as error:
        assert "a.tsp" in str(error)
