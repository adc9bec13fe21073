from .bound_verifier import verify_bound as verify_bound
from .errors import InputError as InputError
from .errors import InputWarning as InputWarning
from .errors import NoTourError as NoTourError
from .frequency.formulas import expected_optimal_frequency as expected_optimal_frequency
from .frequency.formulas import last_cycle as last_cycle
from .io.export import export_graph as export_graph
from .io.loading import load as load
from .io.loading import load_many as load_many
from .io.plot import plot_graph as plot_graph
from .io.solver_files.read_back import load_solver_tour as load_solver_tour
from .io.tours import load_tour as load_tour
from .io.tours import save_tour as save_tour
from .neighbours.call import ranked_neighbours as ranked_neighbours
from .neighbours.lists import RankedNeighbours as RankedNeighbours
from .problem.graphs.cycle import Cycle as Cycle
from .problem.graphs.graph import Graph as Graph
from .problem.instance import Instance as Instance
from .sparsifier import lower_bound as lower_bound
from .sparsifier import sparsify as sparsify
from .verifier import verify as verify

__version__: str
