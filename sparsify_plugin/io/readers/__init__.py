"""The table of file formats. The first that `claims` a file gets to `read` it."""

from . import arrays, batch_lines, delimited, json_files, tsplib, workbooks

READERS = (arrays, workbooks, json_files, tsplib, batch_lines, delimited)
