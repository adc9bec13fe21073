"""Relatives of the files in `cases/checked`: the same faults, in other words and formats."""

import json
import subprocess
import sys
import zipfile
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from sparsify_plugin import InputError, load, load_many
from sparsify_plugin.io import read_source

from ...support import CASES, ROOT, tsplib_text
from . import samples

N = 7
TOWNS = samples.TOWNS[:N]
KM = np.array(samples.lengths(0))[:N, :N].tolist()
PAIRS = list(combinations(range(N), 2))
DEGREES = np.round(np.random.default_rng(0).uniform((48, 8), (50, 10), (N, 2)), 4).tolist()
STOPS = [
    {"name": town, "lat": lat, "lon": lon} for town, (lat, lon) in zip(TOWNS, DEGREES, strict=True)
]
ROADS = [{"from": TOWNS[a], "to": TOWNS[b], "km": KM[a][b]} for a, b in PAIRS]


@pytest.fixture
def read(tmp_path):
    def read(data, reader=load, **options):
        if not isinstance(data, str | list | dict):
            return reader(data, **options)
        text = data if isinstance(data, str) else json.dumps(data)
        (tmp_path / "a").write_bytes(text.encode())
        return reader(tmp_path / "a", **options)

    return read


def stops(header, row):
    rows = (row.format(i=i, **stop) for i, stop in enumerate(STOPS, 1))
    return "\n".join([header, *rows]).strip()


def roads(header, row):
    rows = (row.format(a=a, b=b, A=TOWNS[a], B=TOWNS[b], km=KM[a][b]) for a, b in PAIRS)
    return "\n".join([header, *rows]).strip()


def rows_of(header, cells):
    return "\n".join([header, *(",".join(map(str, cells(a))) for a in range(N))]).strip()


def collection(*more, heights=(0,) * N):
    found = samples.geojson(samples.Table(["name", "lat", "lon"], [[*s.values()] for s in STOPS]))
    for feature, height in zip(found["features"], heights, strict=True):
        feature["geometry"]["coordinates"].append(height)
    shapes = [{"type": "Feature", "properties": {"name": "Lake"}, "geometry": g} for g in more]
    return found | {"features": found["features"] + shapes}


def others(a):
    return [b for b in range(N) if b != a]


LENGTHS = {
    "names in a list": [{"between": [TOWNS[a], TOWNS[b]], "km": KM[a][b]} for a, b in PAIRS],
    "ids under any key": [{"route": [a, b], "d": KM[a][b]} for a, b in PAIRS],
    "ids in a row": [[[a, b], KM[a][b]] for a, b in PAIRS],
    "joined keys": {f"{TOWNS[a]}-{TOWNS[b]}": KM[a][b] for a, b in PAIRS},
    "ids in a cell": roads("pair,distance", '"({a}, {b})",{km}'),
    "names in a cell": roads("route,distance", "{A} -> {B},{km}"),
    "marked loops": [[a, b, KM[a][b] if a != b else -1] for a in range(N) for b in range(N)],
    "nodes and links": {"directed": False, "nodes": [{"id": t} for t in TOWNS], "links": ROADS},
    "neighbours": {
        TOWNS[a]: [{"to": TOWNS[b], "km": KM[a][b]} for b in others(a)] for a in range(N)
    },
    "rows by name": [
        {"name": TOWNS[a], "km": {TOWNS[b]: KM[a][b] for b in others(a)}} for a in range(N)
    ],
    "rows in records": [{"name": TOWNS[a], "distances": KM[a]} for a in range(N)],
    "one vehicle": {"distance_matrix": KM, "num_vehicles": 1, "depot": 0},
    "split": {"columns": TOWNS, "index": TOWNS, "data": KM},
    "id, name, triangle": rows_of("", lambda a: [a + 1, TOWNS[a], *KM[a][: a + 1]]),
    "no diagonal": rows_of(
        ",".join(["Name", "Street", *TOWNS[:-1]]), lambda a: [TOWNS[a], f"{a} Road", *KM[a][:a]]
    ),
    "two labels": rows_of("", lambda a: [TOWNS[a], f"{a} Road", *KM[a]]),
    "stacked": pd.DataFrame(KM, TOWNS, TOWNS).stack(),
    "indexed": pd.DataFrame(ROADS).set_index(["from", "to"]),
}


@pytest.mark.parametrize("form", LENGTHS)
def test_lengths_in_any_form(read, form):
    assert read(LENGTHS[form]).matrix().tolist() == KM


PLACES = {
    "joined names": stops("gpslng,gpslat,n", "{lon},{lat},3"),
    "a dictionary": stops("name,pos,a,b", """{name},"{{'lng': {lon}, 'lat': {lat}}}",{i},7"""),
    "a list of texts": stops("name;gps;a;b", '{name};["{lat}", "{lon}"];{i};7'),
    "tall labels": stops("address,lat,lon", '"{name}\n{i} Road\n2157, Marsh",{lat},{lon}'),
    "ordinary extras": stops(
        "id,name,zip,phone,lat,lon,demand,elevation,notes,created_at",
        "{i},{name},12345,555-1234,{lat},{lon},{i},{i}0,ring twice,2024-01-02 10:11:12",
    ),
    "a title with numbers": stops("Week,12,2024\nid,name,lat,lon", "{i},{name},{lat},{lon}"),
    "psql": stops(" name | lat | lon\n------+-----+-----", " {name} | {lat} | {lon}")
    + "\n(7 rows)",
    "Markdown": stops("| name | lat | lon |\n|:---|---|---|", "| {name} | {lat} | {lon} |"),
    "a footer": stops("name,lat,lon,kg", "{name},{lat},{lon},{i}") + "\nTotal,,,28\nSource: us,,,",
    "units, fenced": stops("```csv\nname,lat,lon\n-,deg,deg", "{name},{lat},{lon}") + "\n```",
    "open shops": [stop | {"open": stop["name"] < "D"} for stop in STOPS],
    "a stated system": {
        "spatialReference": {"wkid": 4326},
        "features": [{"geometry": {"x": lon, "y": lat}} for lat, lon in DEGREES],
    },
    "columns of pandas": json.loads(pd.DataFrame(STOPS).to_json()),
    "tuples": pd.DataFrame({"name": TOWNS, "lat_lon": list(map(tuple, DEGREES))}),
    "a route": collection({"type": "LineString", "coordinates": [p[::-1] for p in DEGREES[:2]]}),
    "a region": collection({"type": "Polygon", "coordinates": [[[7, 47], [11, 47], [11, 51]]]}),
}


@pytest.mark.parametrize("form", PLACES)
def test_places_in_any_form(read, form):
    found = read(PLACES[form])
    assert (found.metric, found.coordinates.tolist()) == ("haversine", DEGREES)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("name,RA,Dec", "{name},0{i}h 30m 0s,-1{i}° 15' 0''"),
        ("name,RAJ2000,DEJ2000", "{name},0{i} 30 00.0,-1{i} 15 00"),
        ("name,ra_h,ra_m,dec_d,dec_m", "{name},{i},30,-1{i},15"),
        ("name,ra_hours,dec", "{name},{i}.5,-1{i}.25"),
    ],
)
def test_right_ascension_in_hours(read, header, row):
    assert read(stops(header, row)).coordinates[1].tolist() == [-12.25, 37.5]


@pytest.mark.parametrize(
    ("source", "option"),
    [
        (STOPS, {"directed": True}),
        (STOPS, {"no_road": 5}),
        (STOPS, {"symmetrize": "min"}),
        (STOPS, {"sheet": "a"}),
        (STOPS, {"header": True}),
        (collection(), {"columns": "a,b"}),
        (tsplib_text([[0, 0], [90, 0], [0, 90]]), {"kind": "matrix"}),
        (np.array(DEGREES), {"encoding": "cp1250"}),
        (nx.cycle_graph(4), {"directed": True}),
    ],
    ids=range(9),
)
def test_an_option_without_effect_is_refused(read, source, option):
    with pytest.raises(InputError, match=f"{min(option)}=.* has no effect"):
        read(source, **option)


def test_an_option_without_effect_is_refused_in_a_batch():
    batch = load_many(np.random.default_rng(0).random((3, 5, 2)), directed=True)
    with pytest.raises(InputError, match="directed=True"):
        assert batch[1].n == 5


@pytest.mark.parametrize("flag", [{"one_way": True}, {"meta": {"symmetric": False}}])
def test_a_key_that_says_one_way(read, flag):
    assert read({**flag, "roads": ROADS}).directed
    assert not read({**flag, "roads": ROADS}, directed=False).directed


def test_a_key_that_is_there_twice(read):
    with pytest.raises(InputError, match="'A' appears twice"):
        read('{"A": [0, 0], "B": [1, 5], "A": [7, 7], "C": [3, 1]}')


def test_two_counters_without_a_header(read):
    text = "\n".join(f"{i},{i + 1},{a},{b}" for i, (_, a, b, *_) in enumerate(KM))
    assert read(text).coordinates.tolist() == [row[1:3] for row in KM]


@pytest.mark.parametrize("header", ["y1,x1,y2,x2", "Y0,X0,Y1,X1", "start_y,start_x,end_y,end_x"])
def test_strokes(read, header):
    text = stops(f"name,{header}", "{name},{lat},{lon},{i},0")
    strokes = read(text, read_source)
    assert strokes.segments[0].tolist() == [*DEGREES[0][::-1], 0, 1]
    assert strokes.labels == tuple(TOWNS)
    with pytest.raises(InputError, match="order_segments"):
        read(text)


def test_a_system_without_pyproj(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    assert load(CASES / "stops.geojson").metric == "haversine"
    with pytest.raises(InputError, match=r"4674 needs pyproj.*\[geo\].*--metric haversine"):
        load(path := CASES / "checked/14a_epsg4674.geojson")
    found = load(path, metric="haversine")
    monkeypatch.undo()
    assert np.allclose(found.coordinates, load(path).coordinates, atol=1e-4)


def test_two_shapefiles_in_one_archive(tmp_path):
    with zipfile.ZipFile(CASES / "checked/18_folder.zip") as one:
        files = {name.rpartition(".")[2]: one.read(name) for name in one.namelist() if "." in name}
    with zipfile.ZipFile(path := tmp_path / "two.zip", "w") as two:
        for stem in ("a/shops", "a/b/kiosks"):
            for suffix, data in files.items():
                two.writestr(f"{stem}.{suffix}", data)
    with pytest.raises(InputError, match="--sheet kiosks"):
        load(path)
    assert "layer kiosks; not used: layer shops" in load(path, sheet="kiosks").reading


@pytest.mark.parametrize(
    "form", ["bare matrix", "matrix in CSV", "matrix in TSPLIB", "matrix in JSON"]
)
def test_long_whole_numbers_keep_their_digits(read, form):
    table = samples.matrix(0, 4)
    table.rows[0][2] = table.rows[1][1] = 2**62 + 1
    found = read(samples.FORMATS[form][1](table))
    assert found.tour_length([0, 1, 2, 3]) == 2**62 + 1 + KM[1][2] + KM[2][3] + KM[3][0]


def test_salesmen_point_to_pyvrp():
    with pytest.raises(InputError, match=r"SALESMEN is 3.*PyVRP"):
        load(CASES / "accounted/salesmen.tsp")


@pytest.mark.parametrize(
    ("source", "spared"),
    [
        ("[(0, 0), (1, 2), (5, 3), (4, 4)]", "io.readers io.tables io.strokes"),
        (repr(str(CASES / "fixed_edge.tsp")), "io.tables tsplib95 json zipfile"),
        (repr(str(CASES / "points.csv")), "readers.tsplib readers.json_files pandas json zipfile"),
    ],
    ids=["list", "TSPLIB", "CSV"],
)
def test_only_the_reader_that_is_needed_is_imported(source, spared):
    script = f"import sys, sparsify_plugin; sparsify_plugin.load({source}); print(*sys.modules)"
    ran = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    loaded = ran.stdout.split()
    assert "sparsify_plugin.io.loading" in loaded
    assert not [
        name for name in loaded if f".{name}".endswith(tuple(f".{s}" for s in spared.split()))
    ]


def test_the_manual_shows_a_true_reading(tmp_path, monkeypatch, capsys):
    example = (ROOT / "docs/formats.md").read_text("utf-8").split("```python\n")[1].split("```")[0]
    monkeypatch.chdir(tmp_path)
    exec(example)
    assert f"# {capsys.readouterr().out}" in example


def test_a_last_city_without_a_position_is_no_footer(read):
    with pytest.raises(InputError, match="Line 9, column lat"):
        read(stops("name,lat,lon", "{name},{lat},{lon}") + "\nHazel,,")


def test_cities_that_are_called_like_columns(read):
    assert read({letter: [100 * i, i * i] for i, letter in enumerate("ABCDEFXYZ")}).n == 9
    assert read("A,B,km\nA,B,1\nA,C,2\nB,C,3\nC,D,4\nA,D,5").labels == tuple("ABCD")
    assert read("1A,2B,3A\n0,5,6\n5,0,7\n6,7,0").labels == ("1A", "2B", "3A")
