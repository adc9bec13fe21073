"""The table of file formats. The first that `claims` a file gets to `read` it."""

from . import (
    arrays,
    batch_lines,
    delimited,
    dimacs,
    json_files,
    layers,
    tsplib,
    workbooks,
    xml_maps,
)

READERS = (arrays, workbooks, layers, xml_maps, json_files, tsplib, dimacs, batch_lines, delimited)
