"""Reading instances and tours; writing graphs and tours."""

from .export import STREAMED, export_graph, planned_files
from .loading import as_instance, load, read_instance
from .plot import Drawing, draw, drawing_of, image_bytes, picture_format, plot_graph
from .reading import Reading
from .text import decode
from .tours import load_tour, save_tour, tour_text

__all__ = [
    "STREAMED",
    "Drawing",
    "Reading",
    "as_instance",
    "decode",
    "draw",
    "drawing_of",
    "export_graph",
    "image_bytes",
    "load",
    "load_tour",
    "picture_format",
    "planned_files",
    "plot_graph",
    "read_instance",
    "save_tour",
    "tour_text",
]
