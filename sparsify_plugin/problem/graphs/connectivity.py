"""Quick proofs that a set of edges holds no tour."""

import numpy as np

from ..._runtime import Array
from ...errors import NoTourError
from ..distances import ROADS
from ..instance import Instance
from ..revisits import MOST_REVISITED
from ..roads import all_roads

REVISIT = "To let cities be passed again, use solve(..., revisit=True) (--revisit)."


def require_possible_tour(instance: Instance, edges: Array, what: str, remedy: str = "") -> None:
    """Raise `NoTourError` if the edges fall apart, or a city has too few of them."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    n, named = instance.n, instance.named
    links = coo_array((np.ones(len(edges), bool), (edges[:, 0], edges[:, 1])), shape=(n, n))
    kind = "strong" if instance.closed else "weak"
    parts, part = connected_components(links, instance.directed, kind)
    if parts > 1:
        main = np.bincount(part).argmax()
        raise NoTourError(
            f"{what} holds no tour: there is no way from city {named((part == main).argmax())} to "
            f"city {named((part != main).argmax())} and back. Add edges between its {parts} parts."
        )
    sides = (edges[:, :1], edges[:, 1:]) if instance.directed else (edges,)
    ends = (
        [(instance.end,), (instance.start,)]
        if instance.directed
        else [(instance.start, instance.end)]
    )
    for side, own in zip(sides, ends, strict=True):
        lacking = min(side.shape[1], n - 1) - np.bincount(side.ravel(), minlength=n)
        lacking[[city for city in own if city is not None]] -= 1
        short = np.flatnonzero(lacking > 0)
        if len(short) > (0 if instance.closed else own.count(None)):
            raise NoTourError(
                f"{what} holds no tour: there are too few edges at city {named(*short)}. "
                f"Add edges there. {remedy}".strip()
            )


def require_enough_roads(instance: Instance) -> None:
    """`require_possible_tour` for the roads of an instance that lacks some."""
    if instance.missing_length == np.inf:
        return
    require_possible_tour(instance, all_roads(instance), "The network", revisit_remedy(instance))
    if (fixed := instance.fixed_edges) is not None:
        for edge in fixed[np.isinf(instance.lengths(fixed))]:
            raise NoTourError(
                f"The fixed edge between {instance.named(*edge)} has no road. Drop it."
            )


def revisit_remedy(instance: Instance) -> str:
    """The advice to allow revisits, if this instance could take it."""
    space = instance.space
    lengths = space.roads[instance.n :, 1] if space.kind == ROADS else space.data
    usable = instance.routes is None and instance.n <= MOST_REVISITED
    return REVISIT if usable and lengths.min(initial=0) >= 0 else ""
