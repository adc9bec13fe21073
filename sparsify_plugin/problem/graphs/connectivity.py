"""Quick proofs that a set of edges holds no tour."""

import numpy as np

from ..._runtime import Array
from ...errors import NoTourError
from ..distances import MATRIX
from ..instance import Instance
from ..roads import all_roads

REVISIT = "To let cities be passed again, use solve(..., revisit=True) (--revisit)."


def require_possible_tour(instance: Instance, edges: Array, what: str, remedy: str = "") -> None:
    """Raise `NoTourError` if the edges fall apart, or a city has too few of them."""
    _require_connected(instance, edges, what)
    if instance.directed:
        for side, path_end, way in ((0, instance.end, "out of"), (1, instance.start, "into")):
            if stuck := _short_of_edges(instance, edges[:, side], 1, [path_end]):
                raise NoTourError(
                    f"{what} holds no tour: no edge leads {way} city {instance.named(*stuck)}. "
                    "Add one there."
                )
    elif stuck := _short_of_edges(instance, edges.ravel(), 2, [instance.start, instance.end]):
        raise NoTourError(
            f"{what} holds no tour: there are too few edges at city {instance.named(*stuck)}. "
            f"Add edges there. {remedy}".strip()
        )


def _require_connected(instance: Instance, edges: Array, what: str) -> None:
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


def _short_of_edges(
    instance: Instance, mentions: Array, needed: int, path_ends: list[int | None]
) -> list[int]:
    """The cities that `mentions` has fewer than `needed` times, unless they can end a path.

    An end of a path needs one edge less. In `path_ends`, None is an end that may be any city.
    """
    lacking = min(needed, instance.n - 1) - np.bincount(mentions, minlength=instance.n)
    for city in path_ends:
        if city is not None:
            lacking[city] -= 1
    short = np.flatnonzero(lacking > 0).tolist()
    free_ends = 0 if instance.closed else path_ends.count(None)
    return short if len(short) > free_ends else []


def require_enough_roads(instance: Instance) -> None:
    """`require_possible_tour` for the roads of an instance that lacks some."""
    if instance.missing_length == np.inf:
        return
    if not _has_most_roads(instance):
        remedy = revisit_remedy(instance)
        require_possible_tour(instance, all_roads(instance), "The network", remedy)
    fixed = instance.fixed_edges
    if fixed is None:
        return
    roadless = fixed[np.isinf(instance.lengths(fixed))]
    if len(roadless):
        raise NoTourError(
            f"The fixed edge between {instance.named(*roadless[0])} has no road. Drop it."
        )


def _has_most_roads(instance: Instance) -> bool:
    """Whether each city has roads to and from most others. Then there is a tour (Ghouila-Houri)."""
    space = instance.space
    if space.kind != MATRIX:
        return False
    is_road = space.data < space.missing
    fewest = min(np.count_nonzero(is_road, axis=axis).min() for axis in (0, 1)) - 1  # not to itself
    return bool(2 * fewest >= instance.n)


def revisit_remedy(instance: Instance) -> str:
    """The advice to allow revisits, if this instance could take it."""
    from ..revisits import MOST_REVISITED

    usable = instance.routes is None and instance.n <= MOST_REVISITED
    return REVISIT if usable and instance.space.listed_lengths.min(initial=0) >= 0 else ""
