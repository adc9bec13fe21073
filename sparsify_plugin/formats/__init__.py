"""Reading instances and tours; writing graphs and tours."""

from .export import STREAMED, export_graph, planned_files
from .loading import as_instance, load, load_many, read_instance, taken_reading
from .objects import networkx_instance
from .plot import Drawing, draw, drawing_of, image_bytes, picture_format, plot_graph
from .readers.batch_lines import batch_line
from .readers.file import Batch
from .reading import Reading
from .stops import tour_writer
from .text import decode
from .tours import load_tour, save_tour, tour_text

__all__ = [
    "STREAMED",
    "Batch",
    "Drawing",
    "Reading",
    "as_instance",
    "batch_line",
    "decode",
    "draw",
    "drawing_of",
    "export_graph",
    "image_bytes",
    "load",
    "load_many",
    "load_tour",
    "networkx_instance",
    "picture_format",
    "planned_files",
    "plot_graph",
    "read_instance",
    "save_tour",
    "taken_reading",
    "tour_text",
    "tour_writer",
]
