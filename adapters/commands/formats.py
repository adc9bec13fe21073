"""Whether the name of `-o` fits what would be written into it."""

from collections.abc import Collection
from pathlib import Path

from sparsify_plugin._basics import warn
from sparsify_plugin.errors import InputError

PLAIN_SUFFIXES = ("", ".txt", ".out", ".dat")  # they promise no format

# Other programs would fail to open these as anything but what they promise.
_PROMISING = """
    .csv .tsv .xls .xlsx .ods .parquet .feather .json .jsonl .yaml .yml .xml .html .htm
    .geojson .gpx .kml .kmz .shp .gpkg .svg .png .jpg .jpeg .gif .pdf .eps .dxf .gcode .hpgl
    .npy .npz .pkl .pickle .pt .h5 .mat .gz .zip .bz2 .xz
""".split()  # noqa: SIM905


def check_suffix(path: str | None, written: Collection[str], otherwise: str) -> None:
    """Refuse a name that promises a format other than those `written`; warn of an unknown one.

    `otherwise` is the format that a name gets if it promises none.
    """
    if path is None:
        return
    suffix = Path(path).suffix.lower()
    if suffix in (*written, *PLAIN_SUFFIXES):
        return
    remedy = f"End the name in one of {', '.join(written)}."
    if suffix in _PROMISING:
        raise InputError(f"Cannot write {path}: this result has no {suffix} format. {remedy}")
    warn(f"The ending of {path} is not known, so it gets {otherwise}. {remedy}")
