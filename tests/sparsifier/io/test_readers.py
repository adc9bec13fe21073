"""Every reader gives back what was written, in each of the forms that people write."""

import csv
import io
import json
import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
import scipy.spatial
from hypothesis import given, settings
from hypothesis import strategies as st

from adapters.cli import main
from sparsify_plugin import InputError, load, load_many, load_tour

from ...support import CASES, points, random_matrix

ANSWERS = dict(csv.reader((CASES / "answers.csv").read_text().splitlines()[1:]))
REMEDIES = {
    "dummy_city.csv": ["--no-road=inf"],
    "zero_is_no_road.csv": ["--no-road=0"],
    "pairs_named.tsv": ["--columns=distance_m"],
}
sizes, seeds = st.integers(5, 9), st.integers(0, 999)


@pytest.fixture
def read(tmp_path):
    def read(data, name="a.csv", reader=load, **options):
        text = data if isinstance(data, str) else json.dumps(data)
        (tmp_path / name).write_bytes(text.encode())
        return reader(tmp_path / name, **options)

    return read


def names(n):
    return tuple(f"Stop {letter}" for letter in "ABCDEFGHIJ"[:n])


def table(rows, sep=","):
    return "".join(sep.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("name", ANSWERS)
def test_the_cases(name, capsys):
    assert main([str(CASES / name), "--json", *REMEDIES.get(name, ())]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["length"] == pytest.approx(float(ANSWERS[name]), rel=1e-6)
    assert re.search(rf"{name}: [89] (points|cities), ", printed.err)


@given(
    sizes,
    seeds,
    st.sampled_from(["upper", "both", "all"]),
    st.sampled_from([0, 1, 7000, None]),
    st.booleans(),
    st.sampled_from(",;\t"),
)
def test_pairs(read, n, seed, which, first, header, sep):
    matrix = random_matrix(n, seed) + (which == "both") * np.tri(n, k=-1)
    ids = names(n) if first is None else [first + a * (1 + (first > 1)) for a in range(n)]
    kept = [
        (a, b)
        for a, b in product(range(n), repeat=2)
        if a < b or which == "all" or (which == "both" and a > b)
    ]
    instance = read(
        table(
            [("origin", "destination", "km")] * header
            + [(ids[a], ids[b], matrix[a, b]) for a, b in kept],
            sep,
        )
    )
    assert np.array_equal(instance.matrix(), matrix) and instance.directed == (which == "both")
    assert instance.labels == (None if first == 0 else tuple(map(str, ids)))


def test_pairs_with_two_readings_name_the_option(read):
    ring = table((a, (a + step) % 9, 5 + a) for a in range(9) for step in (1, 2))
    with pytest.raises(InputError, match="--kind pairs"):
        read(ring)
    assert read(ring, kind="pairs").n == 9
    assert read(ring, kind="points").n == 18 and read(f"9 18\n{ring}".replace(",", " ")).n == 9
    path = CASES / "pairs_named.tsv"
    assert load(path, columns="duration_s").lengths([(0, 1)])[0] == 258
    frame = pd.read_csv(path, sep="\t")
    assert load(frame, columns=[3]).fingerprint == load(path, columns=[3]).fingerprint


@given(st.integers(5, 200), seeds, st.sampled_from([100, 10**6]))
def test_whole_points_in_space_stay_points(read, n, seed, top):
    xyz = np.random.default_rng(seed).integers(0, top, (n, 3)) + np.array([0, 0, 1])
    assert np.array_equal(read(table(xyz), columns="1,2,3").coordinates, xyz)
    assert np.array_equal(load(xyz).coordinates, xyz)


@settings(max_examples=150)
@given(
    sizes,
    seeds,
    st.booleans(),
    st.booleans(),
    st.sampled_from(["", "0", None]),
    st.sampled_from([None, "text", "numbers"]),
)
def test_triangles(read, n, seed, lower, diagonal, filler, labelled):
    matrix, ids = random_matrix(n, seed), names(n) if labelled == "text" else range(1, n + 1)

    def cell(a, b):
        return int(matrix[a, b]) if (diagonal if a == b else (b < a) == lower) else filler

    rows = [[cell(a, b) for b in range(n) if cell(a, b) is not None] for a in range(n)]
    if labelled:
        rows = [["", *ids], *([label, *row] for label, row in zip(ids, rows, strict=True))]
    instance = read(table(rows))
    assert np.array_equal(instance.matrix(), matrix)
    assert instance.labels == (labelled and tuple(map(str, ids)))


@given(st.sampled_from([6, 7, 10]), seeds)
def test_condensed_vectors(read, n, seed):
    vector = scipy.spatial.distance.squareform(matrix := random_matrix(n, seed))
    for instance in (
        load(vector),
        read(table([vector]), kind="matrix"),
        read(table(vector[:, None])),
        read(vector.tolist()),
    ):
        assert np.array_equal(instance.matrix(), matrix)


@given(sizes, seeds, st.booleans())
def test_labels_decide_the_order_of_columns(read, n, seed, numbered):
    ids, matrix = range(11, 11 + n) if numbered else names(n), random_matrix(n, seed)
    text = pd.DataFrame(matrix, ids, ids).sample(frac=1, axis=1, random_state=seed).to_csv()
    for instance in (read(text), load(pd.read_csv(io.StringIO(text)))):
        assert np.array_equal(instance.matrix(), matrix)


def test_extras_in_a_matrix_are_named(read):
    frame = pd.DataFrame(random_matrix(6), names(6), names(6))
    totals = pd.concat([frame, frame.sum().to_frame("Total").T])
    for text, cause in (
        (frame.assign(demand=3).to_csv(), "Column 'demand' is an extra column"),
        (totals.to_csv(), "Row 'Total' holds totals"),
        (totals.assign(Total=1).to_csv(), "Column 'Total' holds totals"),
        (totals.to_csv(header=False, index=False), "Line 7 holds the totals"),
        ("7\n1 2\n3 4\n500 6\n", "announces 7 cities, but 3 follow"),
    ):
        with pytest.raises(InputError, match=cause):
            read(text)


@pytest.mark.parametrize(
    "header",
    [
        "Latitud,Longitud",
        "Breite,Länge",
        "широта,долгота",
        "緯度,経度",
        "Szerokość geograficzna,Długość geograficzna",
        "enlem,boylam",
        "latitudine,longitudine",
    ],
)
def test_latitude_in_other_languages(read, header):
    assert read(f"{header}\n1.5,2\n3,4\n").metric == "haversine"


def feature(position, name):
    geometry = {"type": "Point", "coordinates": position}
    return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}


@settings(max_examples=6)
@given(sizes, seeds)
def test_json_points(read, n, seed):
    xy = (80 * points(n, seed)).tolist()
    objects = [{"id": i, "x": x, "y": y} for i, (x, y) in enumerate(xy)]
    lines = "\n".join(map(json.dumps, objects))
    columns = dict(zip("xy", np.transpose(xy).tolist(), strict=True))
    for value in (
        xy,
        objects,
        lines,
        columns,
        {"name": "a", "cities": objects},
        dict(zip(names(n), xy, strict=True)),
    ):
        assert read(value, metric="euclidean").coordinates.tolist() == xy
    flipped = [[y, x] for x, y in xy]
    features = list(map(feature, flipped, names(n)))
    for value in (
        {"type": "FeatureCollection", "features": features},
        "".join(f"\x1e{json.dumps(each)}\n" for each in features),
        {"type": "MultiPoint", "coordinates": flipped},
        {"type": "Polygon", "coordinates": [flipped + flipped[:1]]},
        {"type": "GeometryCollection", "geometries": [each["geometry"] for each in features]},
        [{"location": {"lng": y, "lat": x}} for x, y in xy],
    ):
        assert (read(value).coordinates.tolist(), read(value).metric) == (xy, "haversine")


@settings(max_examples=6)
@given(sizes, seeds)
def test_routing_replies(read, n, seed):
    matrix = random_matrix(n, seed) + np.tri(n, k=-1)
    matrix[1, 2] = np.inf
    rows = [[None if cell == np.inf else int(cell) for cell in row] for row in matrix]
    elements = [
        [
            {"status": "ZERO_RESULTS"} if c is None else {"status": "OK", "duration": {"value": c}}
            for c in row
        ]
        for row in rows
    ]
    routes = [
        {
            key: value
            for key, value in (
                ("originIndex", a),
                ("destinationIndex", b),
                ("duration", rows[a][b] and f"{rows[a][b]}s"),
            )
            if value
        }
        | {"status": {}, "condition": "ROUTE_NOT_FOUND" if rows[a][b] is None else "ROUTE_EXISTS"}
        for a, b in product(range(n), repeat=2)
    ]
    for reply in (
        rows,
        {"code": "Ok", "durations": rows},
        {"distances": rows, "metadata": {}},
        {"status": "OK", "rows": [{"elements": row} for row in elements]},
        routes,
        routes[::-1],
    ):
        assert np.array_equal(read(reply).matrix(), matrix)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[1, 2],\n[3, 4],\n[5, 6],\n", "not valid JSON"),
        ("[" * 100_000, "levels of nesting"),
        ('{"code": "NoTable", "message": "No table"}', "sent an error"),
        ('{"durations": [[0, 1, 2], [1, 0, 3]]}', "origins are not its destinations"),
        ('{"type": "Feature", "geometry": null}', "no position"),
        ('[{"x": 1, "y": 2}, {"x": 3}, {"x": 4, "y": 4}]', "Object 2"),
        ('{"type": "Point"}', 'lacks the key "coordinates"'),
    ],
    ids=range(7),
)
def test_bad_json_is_named(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(0, 3) | st.sampled_from([0.5, "a", "Point", "Feature"]),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(
            st.sampled_from(
                [
                    "x",
                    "y",
                    "type",
                    "coordinates",
                    "geometry",
                    "durations",
                    "rows",
                    "elements",
                    "from",
                    "to",
                ]
            ),
            inner,
            max_size=3,
        )
    ),
)


@pytest.mark.filterwarnings("ignore::sparsify_plugin.errors.InputWarning")
@settings(max_examples=200)
@given(VALUES)
def test_any_json_loads_or_is_refused(read, value):
    try:
        assert all(instance.n for instance in read(json.dumps(value), "a.json", load_many))
    except InputError as error:
        assert str(error).endswith(".")


@settings(max_examples=8)
@given(sizes, seeds)
def test_workbooks(tmp_path, n, seed):
    xy, matrix = np.round(80 * points(n, seed), 3), random_matrix(n, seed)
    with pd.ExcelWriter(path := tmp_path / "a.xlsx") as book:
        pd.DataFrame(xy, ["007", *names(n)[1:]], ["lat", "lon"]).to_excel(
            book, sheet_name="stops", startrow=2
        )
        pd.DataFrame(matrix, names(n), names(n)).to_excel(book, sheet_name="km")
    with pytest.raises(InputError, match=r"--sheet stops.*--sheet km"):
        load(path)
    stops = load(path, sheet="stops")
    assert np.array_equal(stops.coordinates, xy) and stops.labels[0] == "007"
    assert np.array_equal(load(path, sheet="km").matrix(), matrix)


def test_a_stray_cell_is_refused_at_once(tmp_path):
    import openpyxl

    (book := openpyxl.Workbook()).active["XFD100"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="above the limit"):
        load(tmp_path / "a.xlsx")


@given(sizes, seeds, st.booleans())
def test_batches(read, tmp_path, n, seed, labelled):
    stack, tour = (
        np.random.default_rng(seed).random((3, n, 2)),
        np.random.default_rng(seed).permutation(n),
    )
    label = ["output", *(tour + 1), tour[0] + 1] * labelled
    np.savez(tmp_path / "a.npz", coords=stack, **({"tours": [tour] * 3} if labelled else {}))
    text = table(([*each.ravel(), *label] for each in stack), " ")
    for batch in (read(text, reader=load_many), load_many(tmp_path / "a.npz")):
        assert np.array_equal([instance.coordinates for instance in batch], stack)
        assert np.array_equal(batch[-1].known_tour, tour if labelled else None)
    assert len(load_many(stack)) == 3 == 3 * len(load_many(CASES / "points.csv"))
    with pytest.raises(InputError, match="batch of 3"):
        read(text)


def test_stops_as_csv_and_geojson(tmp_path, capsys):
    source, length = CASES / "stops.geojson", pytest.approx(216273.18)
    for name in ("a.csv", "a.geojson"):
        assert main([str(source), "-o", str(tmp_path / name)]) == 0
        assert load(tmp_path / name).tour_length(range(8)) == length
        assert sorted(load(tmp_path / name).labels) == list("ABCDEFGH")
    assert pd.read_csv(tmp_path / "a.csv")["leg"].sum() == length
    assert load(source).tour_length(load_tour(tmp_path / "a.csv")) == length
    assert main([str(CASES / "pairs.csv"), "-o", str(tmp_path / "b.geojson")]) == 2


@pytest.mark.parametrize("name", ["pairs_named.tsv", "one_way.csv", "lower_triangle.csv"])
def test_columns_may_come_in_any_order(read, name):
    frame = pd.read_csv(CASES / name, sep=None, engine="python").drop(
        columns="duration_s", errors="ignore"
    )
    expected = np.sort(read(frame.to_csv(index=False)).matrix(), axis=None)
    assert np.array_equal(
        np.sort(read(frame.iloc[:, ::-1].to_csv(index=False)).matrix(), axis=None), expected
    )


def test_a_name_with_another_space_is_the_same_city(read):
    text = (CASES / "pairs_named.tsv").read_text()
    assert read(text.replace("Depot A", "Depot\xa0A", 1), columns="distance_m").n == 8


def test_a_triangle_whose_first_row_counts(read):
    assert read("0 1 2 3\n0 5 6\n0 7\n0\n").n == 4
    with pytest.raises(InputError, match="--header"):
        read(text := "1 2 3 4\n5 6 7\n8 9\n3\n")
    assert (read(text, header=True).n, read(text, header=False).n) == (4, 5)


@pytest.mark.parametrize("failed", [{}, {"condition": 2}, {"condition": "ROUTE_NOT_FOUND"}])
def test_a_pair_without_a_route_is_no_road(failed, tmp_path):
    rows = [
        {"originIndex": a, "destinationIndex": b}
        | (failed if (a, b) == (0, 2) else {"duration": f"{abs(a - b) // 2}s"})
        for a, b in product(range(4), repeat=2)
    ]
    (tmp_path / "a.json").write_text(json.dumps(rows))
    assert load(tmp_path / "a.json").matrix()[0].tolist() == [0, 0, np.inf, 1]
