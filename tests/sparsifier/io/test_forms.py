"""Positions, matrices, graphs and vectors in their several forms."""

import json
import runpy
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from adapters import solve
from adapters.cli import main
from sparsify_plugin import InputError, Instance, load

from ... import naive
from ...support import CASES, points, random_matrix

FOLDER = CASES / "accounted"
PLACES = [("A", 52.5, 13.25), ("B", -33.75, 151.125), ("C", 40.5, -73.875), ("D", -0.5, -78.5)]


@pytest.fixture
def read(tmp_path):
    def read(text, name="a.csv", **options):
        text = text if isinstance(text, str) else json.dumps(text)
        (tmp_path / name).write_bytes(text.encode())
        return load(tmp_path / name, **options)

    return read


def dms(value, sides, form):
    minutes, seconds = divmod(round(abs(value) * 3600), 60)
    return form.format(*divmod(minutes, 60), seconds, side=sides[value < 0], sign="-" * (value < 0))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("name;geoLng;geoLat", lambda lat, lon: f"{lon};{lat}"),
        ("name;sitelongitude;sitelatitude", lambda lat, lon: f"{lon};{lat}"),
        ("name;GPSLongitude;GPSLatitude;people", lambda lat, lon: f"{lon};{lat};7"),
        ("name;lat/lon", lambda lat, lon: f"({lat}, {lon})"),
        ("name;lnglat", lambda lat, lon: f"{lon},{lat}"),
        (
            "name;geom;people;height",
            lambda lat, lon: f"SRID=4326;POINT Z ({lon} {lat} 5)".join('""') + ";1;2",
        ),
        ("name;a;b", lambda lat, lon: f"{abs(lon)}{'EW'[lon < 0]};{abs(lat)} {'NS'[lat < 0]}"),
        (
            "name;lat;lon",
            lambda lat, lon: ";".join(dms(v, "  ", "{sign}{}:{}:{}") for v in (lat, lon)),
        ),
        (
            "name;gps",
            lambda lat, lon: " ".join(
                dms(v, s, "{}°{}'{}''{side}") for v, s in ((lat, "NS"), (lon, "EW"))
            ),
        ),
        (
            "name;lat_deg;lat_min;lat_sec;lon_deg;lon_min;lon_sec",
            lambda lat, lon: ";".join(dms(v, "  ", "{sign}{};{};{}") for v in (lat, lon)),
        ),
        (
            "name;lat;lat_dir;lon;lon_dir",
            lambda lat, lon: (
                f"{abs(lat)};{['North', 'South'][lat < 0]};{abs(lon)};{['East', 'West'][lon < 0]}"
            ),
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("metric", [None, "haversine"])
def test_positions_in_any_form(read, header, row, metric):
    found = read(
        "\n".join([header, *(f"{name};{row(lat, lon)}" for name, lat, lon in PLACES)]),
        metric=metric,
    )
    assert (found.metric, found.labels) == ("haversine", tuple("ABCD"))
    assert np.allclose(found.coordinates, [place[1:] for place in PLACES])


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("from,to,km\n1,2,\n2,3,\n3,1,\n", "km is empty"),
        ("from,to,km\na,b,1\n#REF!,c,2\nc,a,3\nb,c,4\n", "Line 3 lacks a city"),
        ("x,y\n1,2\n#DIV/0!,5\n3,4\n5,6\n", "Line 3, column x"),
        ("#DIV/0!,#DIV/0!\n1,2\n3,4\n5,6\n", "Line 1, column 1"),
        ("5 4\n0 1 7\n1 2 8\n2 3 9\n3 0 6\n", "announces 5 cities"),
        (
            'WKT,name\n"POINT (1.5 2)",a\n"LINESTRING (0 0, 1 1)",b\n"POINT (3 2)",c\n',
            "Line 3.*POINT",
        ),
        ("p sp 3 3\na 1 2 5\na 2 3 5\n", "announces 3 cities and 3 roads"),
        ('{"rows": [{"elements": [{"distance": {}}]}]}', 'lacks the key "value"'),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml><name>&a;</name></kml>', "entities"),
        ("<kml><Placemark><name>X</name></Placemark></kml>", "X has no position"),
        ('<gpx><wpt lat="north" lon="1"><name>X</name></wpt></gpx>', "position of X"),
    ],
)
def test_what_cannot_be_read_is_named(read, text, named):
    with pytest.raises(InputError, match=named) as caught:
        read(text)
    assert "Error" not in str(caught.value)


@pytest.mark.parametrize("form", ["bare", "spaces", "labelled"])
def test_a_matrix_beside_remarks(read, form):
    matrix = random_matrix(5).astype(int)
    rows = [
        [*map(str, row), "see the note" * (i % 2 or form == "labelled")]
        for i, row in enumerate(matrix)
    ]
    if form == "labelled":
        rows = [
            ["", *"ABCDE", "remarks"],
            *([name, *row] for name, row in zip("ABCDE", rows, strict=True)),
        ]
    assert np.array_equal(
        read("\n".join((" " if form == "spaces" else ",").join(row) for row in rows)).matrix(),
        matrix,
    )


def test_the_lengths_of_a_graph():
    ring = nx.cycle_graph(4)
    assert solve(ring).length == 4
    nx.set_edge_attributes(ring, 5, "travel_time")
    assert solve(ring).length == 20
    nx.set_edge_attributes(ring, "7.5", "length")
    assert (solve(ring).length, solve(ring, columns="travel_time").length) == (30, 20)
    with pytest.raises(InputError, match=r"'km'.*travel_time"):
        load(ring, columns="km")
    del ring[0][1]["length"]
    with pytest.raises(InputError, match=r"\(0, 1\) has None as its 'length'"):
        load(ring)


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "manhattan", "chebyshev", "hamming"])
@pytest.mark.parametrize("dimensions", [2, 8, 40])
def test_vectors(metric, dimensions):
    vectors = np.round(points(8, 0, dimensions) + 1, 1)
    best = naive.optimum(cdist(vectors, vectors, metric.replace("manhattan", "cityblock")))
    assert solve(Instance.from_coordinates(vectors, metric)).length == pytest.approx(best)
    assert solve(vectors, metric=metric).length == pytest.approx(best)


def test_vectors_that_cannot_be_measured():
    with pytest.raises(InputError, match="Vector 2 has no cosine"):
        Instance.from_coordinates([[1, 2], [3, 1], [0, 0]], "cosine")
    with pytest.raises(InputError, match="GB of memory"):
        Instance.from_coordinates(np.ones((10**6, 4)))


def test_a_tour_as_gpx_and_a_kmz(tmp_path):
    labels = ["<b>&amp;", "=1+1", "Zoë", "007"]
    rows = [
        {"name": label, "lat": lat, "lon": lon}
        for label, (_, lat, lon) in zip(labels, PLACES, strict=True)
    ]
    (tmp_path / "a.json").write_text(json.dumps(rows))
    assert main([str(tmp_path / "a.json"), "-o", str(tmp_path / "a.gpx")]) == 0
    again, solution = load(tmp_path / "a.gpx"), solve(tmp_path / "a.json")
    assert list(again.labels) == solution.labels and again.tour_length(range(4)) == solution.length
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.write(FOLDER / "places.kml", "doc.kml")
    assert load(tmp_path / "a.kmz").fingerprint == load(FOLDER / "places.kml").fingerprint


@pytest.mark.parametrize("suffix", [None, ".gpkg", ".shp"])
@pytest.mark.parametrize(("crs", "error"), [(4326, 1e-9), (3857, 1e-9), (32633, 1e-2)])
def test_geopandas(tmp_path, suffix, crs, error):
    frame = runpy.run_path(FOLDER / "geodataframe.py")["source"]().to_crs(crs)
    if suffix:
        frame.to_file(path := tmp_path / f"a{suffix}")
        frame = path
    solution = solve(frame)
    assert (
        solution.length == pytest.approx(1137473.4248, rel=error)
        and solution.labels[0] == "Aldwick"
    )


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_other_tables(library):
    module, columns = (
        pytest.importorskip(library),
        dict(zip(("name", "lat", "lon"), map(list, zip(*PLACES, strict=True)), strict=True)),
    )
    found = load(module.DataFrame(columns) if library == "polars" else module.table(columns))
    assert (found.fingerprint, found.labels) == (
        load(pd.DataFrame(columns)).fingerprint,
        tuple("ABCD"),
    )
