from ._basics.pickles import load_pickle as load_pickle
from .checkers.bound import verify_bound as verify_bound
from .checkers.optimality import verify as verify
from .errors import InputError as InputError
from .errors import InputWarning as InputWarning
from .errors import NoTourError as NoTourError
from .graphs.call import lower_bound as lower_bound
from .graphs.call import sparsify as sparsify
from .graphs.frequency.formulas import expected_optimal_frequency as expected_optimal_frequency
from .graphs.frequency.formulas import last_cycle as last_cycle
from .graphs.neighbours.call import ranked_neighbours as ranked_neighbours
from .graphs.neighbours.lists import RankedNeighbours as RankedNeighbours
from .io.export import export_graph as export_graph
from .io.loading import load as load
from .io.loading import load_many as load_many
from .io.plot import plot_graph as plot_graph
from .io.solver_files.read_back import load_solver_tour as load_solver_tour
from .io.tours import load_tour as load_tour
from .io.tours import save_tour as save_tour
from .problem.graphs.cycle import Cycle as Cycle
from .problem.graphs.graph import Graph as Graph
from .problem.instance import Instance as Instance

__version__: str
