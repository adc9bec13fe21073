"""Full lists of each city's likeliest neighbours in a tour, as learned solvers want them."""

from .call import ranked_neighbours
from .lists import RankedNeighbours
from .ranking import DEFAULT_METHOD
