"""The sparse graph that a solver is given."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

import sparsify_plugin

from ..._basics import blaming, public, whole_number
from ..._runtime import Array
from ...errors import InputError
from ..cities import checked_edges, checked_tour
from ..constraints import feasible_length
from ..edges import Adjacency, adjacency, ascending, locate, tour_edges, union
from ..instance import Instance
from .scored_edges import ScoredEdges
from .soundness import require_sound_graph, require_sound_instance

if TYPE_CHECKING:
    from .cycle import Cycle


@public("sparsify_plugin")
@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """Candidate edges of an instance, from `sparsify`, `Graph.load`, or a `Graph.from_...`.

    Attributes
    ----------
    edges : ndarray
        (m, 2) pairs of the `n` cities, sorted; u < v unless `directed`.
    weights, scores : ndarray
        Each edge's length in the user's units, and its rank: higher is better.
    tour, penalties : ndarray, optional
        A tour that uses these edges only, and one Held-Karp penalty per city.
    cycles, method, name, details
        How it was made: the paper's cycles, the seed, and the like.
    directed, closed : bool
        Whether an edge leads from u to v only, and whether tours have a way back.

    Examples
    --------
    >>> sparsify([(0, 0), (3, 0), (3, 4), (0, 4)])
    Graph(method='auto', n=4, edges=6)
    """

    n: int
    edges: Array
    weights: Array
    scores: Array
    tour: Array | None = None
    penalties: Array | None = None
    cycles: list["Cycle"] = field(default_factory=list)
    method: str = "given"
    name: str = "instance"
    details: dict[str, Any] = field(default_factory=dict)
    directed: bool = False
    closed: bool = True

    @classmethod
    def from_edges(cls, instance: Any, edges: Any, scores: Any = None, tour: Any = None) -> "Graph":
        """Your own graph.

        Parameters
        ----------
        instance : Instance, or whatever `load` takes
            It gives the lengths.
        edges, scores : array_like
            Pairs of cities. Without `scores`, short edges rank first.
        tour : array_like, optional
            Its edges are added.

        Examples
        --------
        >>> Graph.from_edges(load([(0, 0), (3, 0), (3, 4), (0, 4)]), [(2, 0)]).weights
        array([5.])
        """
        instance = _loaded(instance)
        pairs = _checked_pairs(edges, instance.n)
        values = -instance.lengths(pairs) if scores is None else _checked_scores(scores, len(pairs))
        cities = None if tour is None else checked_tour(tour, instance.n)
        scored = ScoredEdges(pairs, values, cities).rows(np.isfinite(values))
        return cls.from_draft(instance, scored.tidied(instance.directed, instance.closed), "given")

    @classmethod
    def from_scores(cls, instance: Any, heat: Any, k: int = 5) -> Any:
        """The `k` best edges at each city, by a model's heat map. A batch gives a list of graphs.

        Parameters
        ----------
        instance : Instance, whatever `load` takes, or a batch
            It gives the lengths.
        heat : array_like or SciPy sparse matrix
            (n, n) scores, or (count, n, n); higher is better. The diagonal is ignored. An entry
            that is -inf, or is not stored, is no candidate.
        k : int
            Of two edges that tie, the shorter is taken.

        Examples
        --------
        >>> heat = [[0, 0.9, 0.1], [0.9, 0, 0.8], [0.1, 0.8, 0]]
        >>> Graph.from_scores([(0, 0), (3, 0), (3, 4)], heat, k=1).edges.tolist()
        [[0, 1], [1, 2]]
        """
        from .model_output import best_of_heat_map, is_batch

        k = whole_number("k", k, 1)
        if is_batch(heat):
            pairs = zip(_batch(instance, len(heat)), heat, strict=True)
            return [cls.from_scores(one, own_heat, k) for one, own_heat in pairs]
        instance = _loaded(instance)
        return cls.from_edges(instance, *best_of_heat_map(instance, heat, k))

    @classmethod
    def from_neighbours(cls, instance: Any, neighbours: Any, scores: Any = None) -> Any:
        """The edges from each city to the cities in its list. A batch gives a list of graphs.

        Parameters
        ----------
        instance : Instance, whatever `load` takes, or a batch
            It gives the lengths.
        neighbours : array_like or RankedNeighbours
            (n, k) cities, best first, or (count, n, k). The city itself and -1 are passed over.
        scores : array_like, optional
            Of the same shape; higher is better, and -inf is no candidate.

        Examples
        --------
        >>> Graph.from_neighbours([(0, 0), (3, 0), (3, 4)], [[1], [0], [1]]).edges.tolist()
        [[0, 1], [1, 2]]
        """
        from .model_output import is_batch, listed_neighbours

        if isinstance(neighbours, sparsify_plugin.RankedNeighbours):
            scores = neighbours.scores if scores is None else scores
            neighbours = neighbours.neighbours
        if is_batch(neighbours):
            count = len(neighbours)
            if scores is not None and not (is_batch(scores) and len(scores) == count):
                raise InputError(f"This is a batch. Give scores for each of its {count} instances.")
            each_scores = [None] * count if scores is None else scores
            return list(map(cls.from_neighbours, _batch(instance, count), neighbours, each_scores))
        instance = _loaded(instance)
        return cls.from_edges(instance, *listed_neighbours(instance.n, neighbours, scores))

    @classmethod
    def from_draft(cls, instance: Instance, draft: ScoredEdges, method: str) -> "Graph":
        """The graph of a tidy `draft`, without the roads that do not exist."""
        weights = instance.lengths(draft.edges)
        real = np.isfinite(weights)
        usable = draft.tour is not None and math.isfinite(feasible_length(instance, draft.tour))
        return cls(
            instance.n,
            draft.edges[real],
            weights[real],
            draft.scores[real],
            draft.tour if usable else None,
            draft.penalties,
            draft.cycles,
            method,
            instance.name,
            draft.details,
            instance.directed,
            instance.closed,
        )

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Graph":
        """Read a graph that `save` wrote."""
        from .archive import read_archive

        graph = read_archive(path, cls)
        with blaming(path):
            require_sound_graph(graph)
        return graph

    def save(self, path: str | PathLike[str]) -> None:
        """Write everything to a versioned `.npz` file."""
        from .archive import write_archive

        require_sound_graph(self)
        write_archive(vars(self), path)

    def __repr__(self) -> str:
        return f"Graph(method={self.method!r}, n={self.n}, edges={len(self.edges)})"

    @property
    def edges_per_node(self) -> float:
        """Edges divided by cities; a tour alone has 1."""
        return len(self.edges) / self.n

    def lost_edges(self, tour: Any) -> Array:
        """The (k, 2) edges of `tour` that this graph lacks."""
        require_sound_graph(self)
        edges = union(tour_edges(checked_tour(tour, self.n), self.closed), directed=self.directed)
        return edges[locate(self.edges, edges, self.directed) < 0]

    def holds(self, tour: Any) -> bool:
        """Whether `tour` uses this graph's edges only. False for None."""
        return tour is not None and not len(self.lost_edges(tour))

    def fits(self, instance: Instance) -> bool:
        """Whether this graph's cities and lengths are those of `instance`."""
        require_sound_graph(self)
        if self.n != instance.n or self.directed != instance.directed:
            return False
        return np.allclose(instance.lengths(self.edges), self.weights, rtol=1e-9, atol=0)

    def require_instance(self, instance: Instance) -> None:
        """Raise `InputError` unless this graph `fits`."""
        if not self.fits(instance):
            raise InputError(
                f"The graph ({self.n} cities) was made for another instance than this one "
                f"({instance.n} cities). Sparsify this one, or use Graph.from_edges."
            )

    def ranked_lists(self) -> Adjacency:
        """Each city's neighbours, best first."""
        require_sound_graph(self)
        return adjacency(self.n, self.edges, ascending(-self.scores))

    def arcs(self) -> tuple[Array, Array, Array]:
        """The tails, heads and lengths of the arcs, as a general solver's model wants them.

        Each edge gives both its directions, or its one if the graph is `directed`. Arcs are sorted
        by tail and then by head.
        """
        require_sound_graph(self)
        ends, lengths = self.edges, self.weights
        if not self.directed:
            ends = np.concatenate((ends, ends[:, ::-1]))
            lengths = np.concatenate((lengths, lengths))
        order = np.lexsort((ends[:, 1], ends[:, 0]))
        return ends[order, 0], ends[order, 1], lengths[order]

    def to_scipy(self) -> Any:
        """A CSR matrix of lengths, symmetric unless directed. A length of 0 is a stored zero."""
        from scipy.sparse import csr_matrix

        tails, heads, lengths = self.arcs()
        return csr_matrix((lengths, (tails, heads)), shape=(self.n, self.n))

    def to_networkx(self) -> Any:
        """A NetworkX graph whose edges have a `weight` and a `score`."""
        import networkx

        graph = networkx.DiGraph() if self.directed else networkx.Graph()
        graph.add_nodes_from(range(self.n))
        rows = zip(self.edges.tolist(), self.weights.tolist(), self.scores.tolist(), strict=True)
        for (u, v), weight, score in rows:
            graph.add_edge(u, v, weight=weight, score=score)
        return graph


def _checked_scores(scores: Any, count: int) -> Array:
    with suppress(TypeError, ValueError):
        values = np.asarray(scores, float)
        if values.shape == (count,) and np.isfinite(values).all():
            return values
    raise InputError(f"Give one finite score for each of the {count} edges.")


def _checked_pairs(edges: Any, n: int) -> Array:
    try:
        return checked_edges(edges, n)
    except InputError as error:
        raise InputError(
            f"{error} For a heat map, use Graph.from_scores; and for a list of neighbours at each "
            "city, Graph.from_neighbours."
        ) from None


def _loaded(source: Any) -> Instance:
    """The readers build on this folder, so they are reached through the package's lazy names."""
    if not isinstance(source, Instance):
        return sparsify_plugin.load(source)
    require_sound_instance(source)
    return source


def _batch(source: Any, count: int) -> list[Any]:
    """The instances of a file, an array or a list, for which a model gave `count` outputs."""
    if isinstance(source, Instance):
        instances: Sequence[Any] = [source]
    elif isinstance(source, Sequence) and not isinstance(source, str):
        instances = source
    else:
        instances = sparsify_plugin.load_many(source)
    if len(instances) != count:
        raise InputError(
            f"This is a model's output for a batch of {count}, but there are {len(instances)} "
            "instances. Give one for each."
        )
    return list(instances)
