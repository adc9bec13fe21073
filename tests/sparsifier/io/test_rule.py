"""The three outcomes: what is settled is read, what is not is refused, and the rest is listed."""

import csv
import io
import json
import math
import pickle
import re

import networkx as nx
import numpy as np
import openpyxl
import pytest
import tsplib95

from adapters.cli import main
from sparsify_plugin import InputError, Instance, load, load_many
from sparsify_plugin.io import load_as_given

from .test_kinds import (
    DEGREES,
    KM,
    PAIRS,
    ROADS,
    STOPS,
    TOWNS,
    N,
    collection,
    roads,
    rows_of,
    stops,
)

XY = [[535, 559], [110, 273], [323, 833], [712, 227], [737, 211], [594, 201], [40, 95]]
SMALL = [[x / 10, y / 10] for x, y in XY]  # these would fit latitude and longitude
WHOLE_DEGREES = [[52, 13], [49, 2], [42, 12], [40, -4], [59, 18], [38, 24], [53, -6]]
POND = {"type": "Polygon", "coordinates": [[[9, 49], [9.01, 49], [9, 49.01], [9, 49]]]}
ON_GLOBE = Instance.from_coordinates(DEGREES, "haversine").matrix()
IN_PLANE = Instance.from_coordinates(XY).matrix()
IN_SMALL = Instance.from_coordinates(SMALL).matrix()


def changed(value, both=True):
    """`KM` with another length from city 0 to city 1."""
    matrix = np.array(KM, object)
    matrix[0, 1] = value
    matrix[1, 0] = value if both else KM[1][0]
    return matrix.tolist()


def matrix_text(matrix, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in matrix)


CLOSED, ONE_WAY = changed(math.inf), changed(math.inf, both=False)


@pytest.fixture
def read(tmp_path):
    def read(data, reader=load, **options):
        if not isinstance(data, str | list | dict):
            return reader(data, **options)
        text = data if isinstance(data, str) else json.dumps(data)
        (tmp_path / "a").write_text(text, encoding="utf-8")
        return reader(tmp_path / "a", **options)

    return read


def with_marks(name, one_way, two_way):
    """Only the road from city 1 to city 0 is one-way."""
    text = roads(f"from,to,km,{name}", "{A},{B},{km}," + two_way)
    return text.replace(f"Alder,Birch,{KM[0][1]},{two_way}", f"Birch,Alder,{KM[0][1]},{one_way}")


def by_name(found):
    order = (
        [found.city(town) for town in TOWNS] if "Elm" in (found.labels or ()) else range(found.n)
    )
    return found.matrix()[np.ix_(order, order)]


SETTLED = {
    "names above a matrix": (
        f"{N}\n" + "".join(f"{t} 2 East\n" for t in TOWNS) + matrix_text(KM, " "),
        KM,
    ),
    "names above a triangle": (
        f"{N}\n" + "\n".join(TOWNS) + "\n" + rows_of("", lambda a: KM[a][: a + 1]),
        KM,
    ),
    "oneway": (with_marks("oneway", "yes", "no"), ONE_WAY),
    "oneway or blank": (with_marks("One-Way", "TRUE", ""), ONE_WAY),
    "bidirectional": (with_marks("bidirectional", "0", "1"), ONE_WAY),
    "direction in words": (with_marks("type", "one-way", "two-way"), ONE_WAY),
    "against the way listed": (
        roads("from,to,km,oneway", "{A},{B},{km},no").replace("no", "-1", 1),
        ONE_WAY,
    ),
    "arrows": (
        roads("road,km", "{A} <-> {B},{km}").replace("Alder <-> Birch", "Birch -> Alder"),
        ONE_WAY,
    ),
    "labels and pairs": (rows_of("", lambda a: [f"{TOWNS[a]} {tuple(XY[a])}"]), IN_PLANE),
    "one unit": (roads("", "{A} - {B}: {km} km"), KM),
    "a footer in any language": (matrix_text(KM) + "\nlaut Fuhrpark\n", KM),
    "labels of several words": (
        stops("name lat lon", "{name} {lat} {lon}").replace("Elm", "Old Elm"),
        ON_GLOBE,
    ),
    "decimal commas and spaces": (stops("lat lon", "{lat} {lon}").replace(".", ","), ON_GLOBE),
    "a row of units": (stops("name,lat,lon\n,[deg N],[deg E]", "{name},{lat},{lon}"), ON_GLOBE),
    "a depot": ({"depot": STOPS[0], "stops": STOPS[1:]}, ON_GLOBE),
    "a depot among the stops": ({"depot": STOPS[0], "stops": STOPS}, ON_GLOBE),
    "a depot as a list": ({"warehouse": XY[0], "customers": XY[1:]}, IN_PLANE),
    "a stated metric": ({"metric": "haversine", "points": DEGREES}, ON_GLOBE),
    "a dummy city": (np.pad(KM, (0, 1)), np.pad(KM, (0, 1))),
    "a square at zero": (matrix_text(SMALL), IN_SMALL),
    "a geo point": (stops("name;geo_point_2d", "{name};{lat}, {lon}"), ON_GLOBE),
    "an array": (np.array(DEGREES), Instance.from_coordinates(DEGREES).matrix()),
}


@pytest.mark.parametrize("form", SETTLED)
def test_what_is_settled_is_read(read, form):
    source, lengths = SETTLED[form]
    found = read(source)
    assert np.allclose(by_name(found), lengths)
    assert not form.startswith("names") or found.labels[1].startswith("Birch")


HAVERSINE, EUCLIDEAN = {"metric": "haversine"}, {"metric": "euclidean"}
AMBIGUOUS = {
    "degrees without names": (stops("", "{name},{lat},{lon}"), HAVERSINE, ON_GLOBE),
    "longitude first": (stops("", "{lon} {lat}"), HAVERSINE | {"columns": "2,1"}, ON_GLOBE),
    "degrees and more": (stops("", "{lat},{lon},{i}{i}"), {"columns": "1,2"} | HAVERSINE, ON_GLOBE),
    "degrees in lists": (
        [{"at": place[::-1]} for place in DEGREES],
        HAVERSINE | {"columns": "at.2,at.1"},
        ON_GLOBE,
    ),
    "precise WKT in one region": (stops("", "POINT ({lon} {lat})"), HAVERSINE, ON_GLOBE),
    "a precise pair": (stops("name;at", "{name};{lat}, {lon}"), HAVERSINE, ON_GLOBE),
    "a precise pair, longitude first": (
        stops("name;at", "{name};{lon}, {lat}"),
        HAVERSINE | {"columns": "at.2,at.1"},
        ON_GLOBE,
    ),
    "degrees called x and y": (
        stops("X,Y,name", "{lon},{lat},{name}"),
        HAVERSINE | {"columns": "Y,X"},
        ON_GLOBE,
    ),
    "degrees and a height in lists": (
        [{"at": [lon, lat, 7 * i]} for i, (lat, lon) in enumerate(DEGREES)],
        HAVERSINE | {"columns": "at.2,at.1"},
        ON_GLOBE,
    ),
    "north and east": (stops("north,east", "{lat},{lon}"), HAVERSINE, ON_GLOBE),
    "whole degrees": (
        matrix_text(WHOLE_DEGREES),
        HAVERSINE,
        Instance.from_coordinates(WHOLE_DEGREES, "haversine").matrix(),
    ),
    "named points": (rows_of("", lambda a: [TOWNS[a], *SMALL[a]]), EUCLIDEAN, IN_SMALL),
    "WKT": ("".join(f"POINT ({x} {y})\n" for x, y in SMALL), EUCLIDEAN, IN_SMALL),
    "an unknown system": (stops("", "SRID=999999;POINT({lon} {lat})"), HAVERSINE, ON_GLOBE),
    "a third number": (rows_of("", lambda a: [*XY[a], a % 3]), {"columns": "1,2"}, IN_PLANE),
    "amounts": (rows_of("zip,kg", lambda a: XY[a]), {"columns": "zip,kg"}, IN_PLANE),
    "a start and an end": ({"start": [1, 2], "end": [3, 4], "at": XY}, {"columns": "at"}, IN_PLANE),
    "an area": (collection(POND), {"kind": "points"}, ON_GLOBE),
    "-1 in a file": (matrix_text(changed(-1)), {"no_road": -1}, CLOSED),
    "-1 in memory": (np.array(changed(-1)), {"no_road": -1}, CLOSED),
    "-1 as a length": (np.array(changed(-1)), {"no_road": math.inf}, changed(-1)),
    "0": (np.array(changed(0)), {"no_road": 0}, CLOSED),
    "0 in JSON": ({"distances": changed(0)}, {"no_road": 0}, CLOSED),
    "0 among all pairs": ([ROADS[0] | {"km": 0}, *ROADS[1:]], {"no_road": 0}, CLOSED),
    "-1 in a reply": ({"code": "Ok", "durations": changed(-1)}, {"no_road": -1}, CLOSED),
    "two matrices": ({"times": changed(1), "distances": KM}, {"columns": "distances"}, KM),
    "precise WKT": (
        "".join(f"POINT ({40 + x / 300:.9f} {40 + y / 300:.9f})\n" for x, y in XY),
        EUCLIDEAN,
        IN_PLANE / 300,
    ),
    "a blank": (matrix_text(changed("-")), {"no_road": math.inf}, CLOSED),
    "two lengths": (roads("from,to,minutes,km", "{A},{B},1,{km}"), {"columns": "km"}, KM),
    "two directions": (
        [*ROADS, {"from": "Birch", "to": "Alder", "km": 5000}],
        {"directed": False},
        KM,
    ),
    "pairs in memory": (np.array([[a, b, KM[a][b]] for a, b in PAIRS]), {"kind": "pairs"}, KM),
    "no diagonal": (
        matrix_text(np.array(changed(7, both=False)) + np.diag(range(N))),
        {"kind": "matrix"},
        changed(7, both=False),
    ),
}


@pytest.mark.parametrize("form", AMBIGUOUS)
def test_a_refusal_offers_the_options_of_each_reading(read, form):
    source, options, lengths = AMBIGUOUS[form]
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
    flags = flags.replace("--directed False", "--no-directed")
    with pytest.raises(InputError, match=re.escape(f"({flags})")):
        read(source)
    assert np.allclose(by_name(read(source, **options)), lengths)


@pytest.mark.parametrize(
    ("source", "named"),
    [
        (
            stops("Depot,48.5,9.5\nid,name,lat,lon", "{i},{name},{lat},{lon}"),
            "Line 1 seems to give",
        ),
        (stops("name,lat,lon", "{name},{lat},{lon}").replace("Elm", "#Elm"), "Line 6 could be a"),
        (
            stops("name,x,y", "{name},{i},7").replace("Birch", '"B').replace("Elm", 'E"'),
            "Lines 3 to 6",
        ),
        (roads("from,to,km", "{A},{B},{km}").replace("Elm", "ELM", 1), "'Elm' and 'ELM'"),
        (roads("from,to,km", "{A},{B},{km} km").replace(" km", " mi", 1), "Line 2, column km"),
        (with_marks("oneway", "sometimes", "no"), "Line 2, column oneway.*--directed"),
        ({"vehicles": [{"start": [1, 2]}], "stops": XY}, "'vehicles' gives a place"),
        ({"depot": {"address": "1 Elm Road"}, "stops": STOPS}, "'depot' gives a place"),
        (rows_of("# depot: 3, 4\nx,y", lambda a: XY[a]), "Line 1 gives a depot"),
        (with_marks("", "yes", "no"), "Column 4 could mark one-way"),
        ({"A": [1, 2], "B": [3, 4], "C": "?", "D": [0, 9]}, "entry 'C'"),
        (collection() | {"depot": {"lat": 48.1, "lon": 9.1}}, "'depot'"),
        ({"symmetric": True, "matrix": changed(7, both=False)}, "--symmetrize"),
        ([XY[:2], XY[2:4], XY[4:6]], "could be a stroke"),
        ("p sp 3 3\na 1 2 5\ne 2 3 5\na 3 1 4\n", "Line 3 mixes arcs and edges"),
    ],
    ids=range(15),
)
def test_a_refusal_names_the_place(read, source, named):
    with pytest.raises(InputError, match=named):
        read(source)


def test_other_parts_are_listed_whatever_their_names(read):
    text = stops("# Monday\nname,lat,lon,deadline", "{name},{lat},{lon},9:30")
    assert read(text).reading.endswith("not used: line 1; column deadline")
    assert read({"vehicles": 2, "stops": STOPS}).reading.endswith("not used: key vehicles")
    assert read({"zones": [*TOWNS, "Elm"], "points": XY}).reading.endswith("not used: key zones")


@pytest.mark.parametrize("tour", [[], ["output", 1, 3, 2, 4, 1]])
@pytest.mark.parametrize("kind", [None, "matrices"])
def test_a_matrix_on_each_line(read, tour, kind):
    stack = np.random.default_rng(0).integers(1, 99, (3, 4, 4)) * (1 - np.eye(4, dtype=int))
    batch = read(matrix_text(([*each.ravel(), *tour] for each in stack), " "), load_many, kind=kind)
    assert np.array_equal([each.matrix() for each in batch], stack)
    assert np.array_equal(batch[2].known_tour, [0, 2, 1, 3] if tour else None)


def test_a_labelled_batch_stays_one_under_any_metric(read):
    batch = read("0 0 3 0 3 4 0 4 output 1 2 3 4 1\n" * 3, load_many, metric="manhattan")
    assert len(batch) == 3 and batch[0].lengths([(0, 2)])[0] == 7


def test_fifty_points_on_a_line_are_no_matrix_of_ten(read):
    stack = np.random.default_rng(0).random((3, 100))
    assert read(matrix_text(stack, " "), load_many)[0].n == 50


def test_the_lines_that_convert_a_pickle_work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "set.pkl").write_bytes(pickle.dumps([XY, XY]))
    with pytest.raises(InputError, match="pickle") as caught:
        load_many("set.pkl")
    exec("\n".join(line.strip() for line in str(caught.value).splitlines()[1:]))
    assert load_many("set.npy")[1].coordinates.tolist() == XY


def test_a_formula_without_a_result_is_no_missing_road(tmp_path):
    book = openpyxl.Workbook()
    for row in (["from", "to", "km"], ["a", "b", 1], ["b", "c", "=1+1"], ["c", "a", 3]):
        book.active.append(row)
    book.create_sheet("notes").append(["Ask at the gate"])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="Line 3, column km"):
        load(tmp_path / "a.xlsx")


def test_the_drop_ins_take_every_number_as_a_length(tmp_path):
    head = f"COMMENT: Gr\xf6tschel\nDIMENSION: {N}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    text = f"{head}EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
    (tmp_path / "a.tsp").write_bytes((text + matrix_text(changed(-1), " ")).encode("cp1252"))
    assert load_as_given(tmp_path / "a.tsp").matrix().tolist() == changed(-1)


def test_positions_without_lengths_in_a_graph():
    ring = nx.cycle_graph(4)
    nx.set_node_attributes(ring, (0, 0), "pos")
    with pytest.raises(InputError, match="--kind pairs"):
        load(ring)
    assert load(ring, kind="pairs").tour_length(range(4)) == 4


@pytest.mark.parametrize("reader", [load, load_many])
def test_an_unknown_option_is_refused_even_if_false(reader):
    with pytest.raises(InputError, match="Did you mean mirror"):
        reader(XY, miror=False)


def test_half_a_matrix_is_mirrored_unless_told_otherwise(read):
    half = np.triu(KM)
    for source in (half, matrix_text(half)):
        assert read(source).matrix().tolist() == KM
        assert np.array_equal(read(source, mirror=False).matrix(), half)


def test_a_tsplib95_problem_keeps_its_digits():
    rows = (np.array(KM, object) + 2**60).tolist()
    layout = {"edge_weight_type": "EXPLICIT", "edge_weight_format": "FULL_MATRIX"}
    problem = tsplib95.models.StandardProblem(dimension=N, edge_weights=rows, **layout)
    assert load(problem).tour_length(range(N)) == sum(rows[a - 1][a] for a in range(N))


def as_one_line(rows):
    return matrix_text([[length for row in rows for length in row]], " ")


def condensed(rows):
    return [length for a, row in enumerate(rows) for length in row[a + 1 :]]


@pytest.mark.parametrize("long", [2**62 + 1, -(2**62) - 1])
@pytest.mark.parametrize(
    ("n", "written", "kind"),
    [
        (5, lambda rows: {"distances": rows}, None),
        (5, lambda rows: {"code": "Ok", "durations": rows}, None),
        (5, as_one_line, "matrices"),
        (5, condensed, None),
        (5, lambda rows: "\n".join(map(str, condensed(rows))), None),
        (210, matrix_text, None),
    ],
    ids=["own JSON", "reply", "batch", "condensed list", "condensed column", "large table"],
)
def test_a_long_length_keeps_its_digits(read, long, n, written, kind):
    rows = [[100 * abs(a - b) for b in range(n)] for a in range(n)]
    rows[0][1] = rows[1][0] = long
    found = read(written(rows), kind=kind, no_road=math.inf)
    assert found.tour_length(range(n)) == sum(rows[a - 1][a] for a in range(n))


def test_a_carriage_return_in_a_label_stays_in_its_cell(tmp_path):
    labels = ["a\r=1+1", *TOWNS[1:]]
    (tmp_path / "a.json").write_text(json.dumps({"names": labels, "points": XY}))
    assert main([str(tmp_path / "a.json"), "-o", str(tmp_path / "a.csv")]) == 0
    rows = csv.DictReader(io.StringIO((tmp_path / "a.csv").read_bytes().decode(), newline=""))
    assert sorted(row["label"] for row in rows) == sorted(labels)


def test_a_system_of_another_body_is_refused(read):
    pytest.importorskip("pyproj")
    with pytest.raises(InputError, match="not one of the Earth"):
        read(collection() | {"crs": "IAU_2015:30100"})


def test_the_lengths_of_several_tours():
    found, tours = load(np.array(KM)), [range(N), [0, 2, 1, *range(3, N)]]
    expected = [sum(KM[tour[i - 1]][tour[i]] for i in range(N)) for tour in tours]
    assert (
        found.tour_length(tours).tolist() == found.tour_length(np.array(tours)).tolist() == expected
    )
