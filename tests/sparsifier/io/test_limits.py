"""A file that would cost too much is refused before it is parsed, and real sizes pass."""

import gzip
import json
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest

from sparsify_plugin import InputError, load
from sparsify_plugin._basics import memory
from sparsify_plugin.io import Reading, read_json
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


@pytest.mark.parametrize("reader", [load, read_json])
def test_a_small_file_that_unpacks_to_a_huge_one(tmp_path, reader):
    (tmp_path / "a.gz").write_bytes(200 * gzip.compress(b"1,2\n" * (MB // 4)))
    refused_within(120, reader, tmp_path / "a.gz")


@pytest.mark.parametrize("member", ["doc.kml", "xl/worksheets/sheet1.xml", "a.shp"])
def test_an_archive_that_does(tmp_path, member):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member, b"<a/>" * (5 * MB))
    refused_within(10, load, tmp_path / "a.zip")


def test_packed_arrays(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", np.zeros((10 * MB, 2), np.int8))
    refused_within(40, load, tmp_path / "a.npz")
    np.savez_compressed(tmp_path / "a.npz", 1 - np.eye(1100))
    assert load(tmp_path / "a.npz").n == 1100


@pytest.mark.parametrize(
    ("head", "unit", "count", "cause"),
    [
        (b"", b"1,2\n", 6, "lines, above the limit"),
        (b"1 2 3 4 output 1 2\n", b"1\n", 6, "lines, above the limit"),
        (b"[", b"[]", 11, "objects, above the limit"),
        (b"<kml>", b"<", 31, "tags, above the limit"),
        (b"x,y\n", b"1,", 10, "GB of memory"),
        (b"[", b"0,", 21, "GB of memory"),
    ],
    ids=range(6),
)
def test_text_is_counted_before_it_is_parsed(tmp_path, monkeypatch, head, unit, count, cause):
    monkeypatch.setattr(memory, "usable_memory", lambda: 1e9)
    (tmp_path / "a").write_bytes(head + unit * count * 10**6)
    with pytest.raises(InputError, match=cause):
        load(tmp_path / "a")


def test_a_certificate_has_a_limit_of_its_own(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps({"tour": list(range(100))}))
    with pytest.raises(InputError, match="values, above the limit"):
        read_json(tmp_path / "a.json", 99)


def test_nested_placemarks(tmp_path):
    mark = "<Placemark><Point><coordinates>1,2</coordinates></Point>"
    (tmp_path / "a.kml").write_text(f"<kml>{mark * 5000}{'</Placemark>' * 5000}</kml>")
    refused_within(10, load, tmp_path / "a.kml", "levels of nesting")
    (tmp_path / "a.kml").write_text(f"<kml>{mark * 5}{'</Placemark>' * 5}</kml>")
    assert load(tmp_path / "a.kml").n == 5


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
