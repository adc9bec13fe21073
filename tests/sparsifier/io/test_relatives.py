"""Files that say something about their data in an unusual place, or in another language."""

import json

import numpy as np
import pytest

from sparsify_plugin import InputError, load

DEGREES = np.array([[50.62, 4.48], [50.79, 4.88], [50.74, 4.84], [50.03, 3.93], [50.94, 4.29]])
XY = [(535, 559), (110, 273), (323, 833), (712, 227), (737, 211), (594, 201)]


@pytest.fixture
def file(tmp_path):
    def written(name, content):
        if not isinstance(content, str):
            content = json.dumps(content)
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return written


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).strip()


@pytest.mark.parametrize(("column", "code"), [("crs", "EPSG:3857"), ("srid", 3857)])
def test_a_column_may_name_the_coordinate_system(file, column, code):
    pyproj = pytest.importorskip("pyproj")
    x, y = pyproj.Transformer.from_crs(4326, 3857).transform(*DEGREES.T.tolist())
    found = load(file("a.csv", table(f"x,y,{column}", zip(x, y, [code] * 5, strict=True))))
    assert found.metric == "haversine" and np.allclose(found.coordinates, DEGREES)


def test_a_row_of_means_is_no_city(file):
    rows = [*((f"h{x}", x, y) for x, y in XY), ("Average", *np.mean(XY, axis=0).round(1))]
    with pytest.raises(InputError, match="means, not a city"):
        load(file("a.csv", table("hole,x,y", rows)))


def test_degrees_and_metres_are_not_measured_together(file):
    path = file("a.csv", table("lat,lon,Höhe", ([*row, 900] for row in DEGREES.tolist())))
    with pytest.raises(InputError, match="--columns lat,lon"):
        load(path, columns="lat,lon,Höhe")


def test_degrees_as_whole_numbers(file):
    places = [{"latitudeE7": a, "longitudeE7": b} for a, b in np.rint(DEGREES * 1e7).tolist()]
    assert np.allclose(load(file("a.json", places)).coordinates, DEGREES)


def test_the_pieces_of_a_kml_track_are_one_track(file):
    coords = [f"<coord>{lon} {lat} 0</coord>" for lat, lon in DEGREES]
    tracks = "".join(f"<Track>{''.join(part)}</Track>" for part in (coords[:2], coords[2:]))
    text = f"<kml><Placemark><MultiTrack>{tracks}</MultiTrack></Placemark></kml>"
    assert np.allclose(load(file("a.kml", text)).coordinates, DEGREES)


def test_the_labels_are_those_that_tell_the_cities_apart(file):
    found = load(file("a.csv", table("driver,shop,x,y", (("Al", f"No{x}", x, y) for x, y in XY))))
    assert found.city("No110") == 1
    with pytest.raises(InputError, match="Did you mean 'No110'"):
        found.city("no110")
