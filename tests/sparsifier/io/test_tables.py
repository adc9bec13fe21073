import numpy as np
import pandas as pd
import pytest

from sparsify_plugin import InputError, load

from ...support import points, random_matrix

XY = [[48.25, 11.5], [52.5, 13.75], [50.125, -8.5], [53.0, 10.0], [47.5, 9.25]]
NAMES = ("Aa", "B b", "Cc", "Dd", "Ee")
MATRIX = random_matrix(5)


def lines(pattern, head=""):
    rows = (pattern.format(x=x, y=y, name=NAMES[i], i=i + 1) for i, (x, y) in enumerate(XY))
    return head + "\n".join(rows) + "\n"


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        (tmp_path / "a.csv").write_bytes(data.encode() if isinstance(data, str) else data)
        return load(tmp_path / "a.csv", **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        lines("{x},{y}"),
        lines("{x}\t{y}", "X\tY\n"),
        lines("  {x}   {y}"),
        lines("{i} {x} {y}", "# 5 stops, 3 columns\n"),
        lines("{x},{y},,\n,,,", "Stops in 2024,,,\n\nx,y,,\n"),
        lines('"{x}","{y}"', "Stops,2024\nx,y\n"),
        lines("{x};{y}", "sep=;\nx;y\n").replace(".", ","),
        lines("{x}\t{y}").replace(".", ","),
        lines("{y},7,{x}", "y,demand,x\n"),
        lines("{i},{x},{y}", ",0,1\n"),
        lines("{x},{y}", "# a comment\n").encode("utf-8-sig"),
    ],
    ids=range(11),
)
def test_points(read, text):
    assert read(text, metric="euclidean").coordinates.tolist() == XY


@pytest.mark.parametrize(
    "text",
    [
        lines("{name},{x},{y}", "city,lat,lon\n"),
        lines("{i};{y};{x};{name}", "id;Longitude;Latitude;Name\n"),
    ],
)
def test_latitude_and_longitude_in_either_order(read, text):
    instance = read(text)
    assert (instance.coordinates.tolist(), instance.metric, instance.labels) == (
        XY,
        "haversine",
        NAMES,
    )


@pytest.mark.parametrize(
    ("label", "encoding"),
    [("Köln", "cp1252"), ("Łódź", "cp1250"), ("東京", "cp932"), ("Cc", "utf-16")],
)
def test_another_encoding_must_be_named(read, label, encoding):
    data = lines("{name},{x},{y}", "name,x,y\n").replace("Cc", label).encode(encoding)
    with pytest.raises(InputError, match=r"Line [14] is not UTF-8.*--encoding.*cp1252.*utf-16"):
        read(data)
    assert read(data, encoding=encoding).labels[2] == label


def test_a_file_that_is_marked_as_utf_8_is_read_in_no_other_encoding(read):
    data = lines("{name},{x},{y}", "name,x,y\n").replace("Cc", "Köln").encode("utf-8-sig")
    with pytest.raises(InputError, match="marked as UTF-8, not cp1252"):
        read(data, encoding="cp1252")
    for encoding in (None, "utf8", "utf-8-sig"):
        assert read(data, encoding=encoding).labels[2] == "Köln"


@pytest.mark.parametrize("labels", [None, NAMES, (11, 22, 33, 44, 55)])
@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}])
def test_matrices_as_pandas_saves_them(read, labels, header, index, style):
    text = pd.DataFrame(MATRIX / 4, labels, labels).to_csv(header=header, index=index, **style)
    assert np.array_equal(read(text).matrix(), MATRIX / 4)


@pytest.mark.parametrize(
    ("text", "option", "setting", "first"),
    [
        ("1,234\t5\n2,345\t6\n9\t8\n", "decimal", {"decimal": "."}, [1234, 5]),
        (
            "17,1.5,2.5\n4,3.5,4.5\n9,5.5,7.5\n2,1.5,0.5\n",
            "columns",
            {"columns": [2, 3], "metric": "euclidean"},
            [1.5, 2.5],
        ),
        (
            "0,1\n1.5,2.5\n3.5,4.5\n5.5,1.5\n",
            "header",
            {"header": True, "metric": "euclidean"},
            [1.5, 2.5],
        ),
        (
            "a,b,c,d\n5,2,3,4\n1,6,7,8\n",
            "columns",
            {"columns": "d,a", "metric": "euclidean"},
            [4, 5],
        ),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(read, text, option, setting, first):
    with pytest.raises(InputError, match=f"--{option}"):
        read(text)
    assert read(text, **setting).coordinates[0].tolist() == first


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n1,2\n3,\n5,6\n", "Line 3, column y"),
        ("1,2\n3,4,5\n6,7\n", "Line 2 has 3"),
        ("x,y\n1,2\nNaN,4\n5,6\n", "Line 3, column x"),
        ("x,y\nNaN,NaN\n1,2\n3,4\n5,6\n", "Line 2"),
        ("1,oops\n3,4\n5,6\n7,9\n", "Line 1"),
        ("x,y\n7\n3,4\n5,6\n7,9\n", "Line 2"),
        ("a,1,\nb,3,4\nc,5,6\nd,7,9\n", "Line 1"),
        ("just words\n", "No line has two numbers"),
        ("0,5,2,3,4\n5,0,6,7,8\n2,6,0,9,1\n3,7,9,0,2\n", "4 rows of 5 numbers"),
    ],
)
def test_a_bad_row_is_never_skipped(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_data_frames_and_arrays(tmp_path):
    frame = pd.DataFrame(XY, NAMES, ["lat", "lon"])[["lon", "lat"]]
    for source in (frame, frame.rename_axis("name").reset_index()):
        assert (load(source).coordinates.tolist(), load(source).labels) == (XY, NAMES)
    assert np.array_equal(load(pd.DataFrame(MATRIX, NAMES, NAMES).iloc[:, ::-1]).matrix(), MATRIX)
    np.save(tmp_path / "a.npy", points(7))
    assert np.array_equal(load(tmp_path / "a.npy").coordinates, points(7))
    np.save(tmp_path / "a.npy", np.array([{}]))
    with pytest.raises(InputError, match="readable array"):
        load(tmp_path / "a.npy")
