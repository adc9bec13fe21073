"""Reading instances and tours; writing graphs, tours and the solvers' files."""

from .export import STREAMED, export_graph, planned_files
from .loading import as_instance, load, load_many, read_instance, taken_reading
from .objects import networkx_instance
from .plot import Drawing, draw, drawing_of, image_bytes, picture_format
from .readers.batch_lines import batch_line
from .readers.file import Batch
from .reading import Reading
from .solver_files.concorde import CONCORDE_LARGEST_SPARSE, with_fixed_forced
from .solver_files.lkh import lkh_inputs, lkh_precision, parameter_text
from .solver_files.lkh_scaling import for_lkh, is_coarse, lkh_fixed_edges
from .solver_files.problem_text import EDGE_LIST, closing_text, problem_parts, problem_text
from .solver_files.scaling import Scaled, as_matrix, as_points, whole_lengths
from .stops import tour_writer
from .text import decode
from .tours import load_tour, tour_text
