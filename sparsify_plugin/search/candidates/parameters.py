"""The tuning values of the candidate edges, each with its reason."""

Schedule = tuple[float, float, int]  # of an ascent: the first size, the last size, and how many


class NeighbourhoodParams:
    """The edges that are scored at all."""

    nearest: int = 10  # per city; with the spanning edges, these miss almost no optimal edge
    nearest_if_split: int = 24  # one-way roads have no geometry to add directions
    core_nearest: int = 5  # in the graph of the ascent, whose time follows its size
    second_ring: int = 20  # neighbours' neighbours, which bridge the gaps between clusters
    directions: int = 8  # unshadowed neighbours per city in a matrix; the plane needs six
    likely_ends: int = 500  # the remotest cities of a large instance, at which a path may end
    frequency_weight: float = 0.25  # against alpha-nearness; at a half, more edges are lost


class AscentParams:
    """Subgradient steps, as shares of each city's surroundings."""

    first: Schedule = (0.6, 0.03, 50)  # enough to rank edges; more cost time and lose no fewer
    short: Schedule = (0.6, 0.05, 20)  # for a population's candidates, which it ranks as well
    refinement: Schedule = (0.1, 0.005, 70)  # on a finished graph, whose few edges make steps cheap
    long: Schedule = (0.05, 0.001, 200)  # comes near the LP's view, for Concorde's graph


NEIGHBOURHOOD, ASCENT = NeighbourhoodParams(), AscentParams()
