"""A file that would cost too much is refused before it is held, and real sizes pass."""

import gzip
import json
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest

from sparsify_plugin import InputError, load
from sparsify_plugin.io import Reading, limits, read_json
from sparsify_plugin.io.tables import wide

from ...support import random_matrix

MB = 1 << 20


def refused_within(megabytes, read, path, cause="limit of"):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < megabytes * MB
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("head", "unit"),
    [
        (b"x,y\n", b"1,2\n"),
        (b"", b"1,"),
        (b"[", b"[],"),
        (b"[", b"0,"),
        (b"<kml>", b"<a/>"),
        (b"", b" "),
    ],
)
def test_a_small_file_that_unpacks_to_a_huge_one(tmp_path, head, unit):
    piece = gzip.compress(unit * (MB // len(unit)))
    (tmp_path / "a.gz").write_bytes(gzip.compress(head) + 200 * piece)
    refused_within(20, load, tmp_path / "a.gz")
    refused_within(20, read_json, tmp_path / "a.gz")


@pytest.mark.parametrize("member", ["doc.kml", "xl/worksheets/sheet1.xml", "a.shp"])
def test_an_archive_that_does(tmp_path, member):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member, b"<a/>" * (5 * MB))
    refused_within(10, load, tmp_path / "a.zip")


def test_packed_arrays(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", np.zeros((10 * MB, 2), np.int8))
    refused_within(10, load, tmp_path / "a.npz")
    np.savez_compressed(tmp_path / "a.npz", 1 - np.eye(1100))
    assert load(tmp_path / "a.npz").n == 1100


def test_plain_files_are_counted_before_they_are_held(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"1,2\n" * (limits.MOST_ROWS + 1))
    refused_within(10, load, tmp_path / "a.csv", "lines, above the limit")
    (tmp_path / "a.json").write_bytes(b"[" + b"0," * (10 * MB))
    refused_within(10, read_json, tmp_path / "a.json", "values, above the limit")


def test_nested_placemarks(tmp_path):
    mark = "<Placemark><Point><coordinates>1,2</coordinates></Point>"
    (tmp_path / "a.kml").write_text(f"<kml>{mark * 5000}{'</Placemark>' * 5000}</kml>")
    refused_within(10, load, tmp_path / "a.kml", "levels of nesting")
    (tmp_path / "a.kml").write_text(f"<kml>{mark * 5}{'</Placemark>' * 5}</kml>")
    assert load(tmp_path / "a.kml").n == 5


FEATURE = {"type": "Feature", "properties": dict.fromkeys("abcdef", "some words")}
FEATURE["geometry"] = {"type": "Point", "coordinates": [1.5, 2.5]}
MARK = "<Placemark><name>A</name><Point><coordinates>1,2,0</coordinates></Point></Placemark>\n"
MATRIX_HEAD = "DIMENSION: 10000\nEDGE_WEIGHT_SECTION\n"


@pytest.mark.parametrize(
    ("head", "row", "count", "packing"),
    [
        ("", "17,A shop,12 High Street,52.12345,13.12345\n", 2_000_000, 5),
        ("[", json.dumps(FEATURE, indent=1) + ",", 2_000_000, 50),
        ("<kml>", MARK, 2_000_000, 50),
        ("", "1," * 9999 + "1\n", 10_000, 1000),
        ("[", "[" + "1," * 9999 + "1],", 10_000, 1000),
        (MATRIX_HEAD, "1 " * 9 + "1\n", 10_000_000, 1000),
        ("", "0.25 " * 200 + "output " + "17 " * 101 + "\n", 1_280_000, 1),
    ],
    ids=["points", "GeoJSON", "KML", "matrix", "JSON matrix", "TSPLIB matrix", "batch"],
)
def test_real_sizes_are_within_the_limits(head, row, count, packing):
    """A thousandth of the file is counted, and the counts are scaled."""
    piece = (head + row * (count // 1000)).encode()
    census = limits.Census.starting_with(piece)
    census.add(piece)
    census.size *= 1000
    census.rows *= 1000
    census.values *= 1000
    assert census.is_matrix() or census.require_ordinary(census.size // packing) is None


@pytest.mark.parametrize("labelled", [False, True])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_the_short_cut_for_large_matrices_reads_the_same(
    tmp_path, monkeypatch, labelled, delimiter
):
    names = [f"town {i}" for i in range(210)]
    table = pd.DataFrame(random_matrix(210).astype(int), names, names)
    table.to_csv(path := tmp_path / "a.csv", sep=delimiter, header=labelled, index=labelled)
    quick = wide.tidy_matrix(path.read_text(), "a", Reading())
    monkeypatch.setattr(wide, "FEWEST_CITIES", 1000)
    assert (quick.fingerprint, quick.labels) == (load(path).fingerprint, load(path).labels)
