"""How hard each search for cuts looks. The two LPs choose their own values."""

from typing import NamedTuple


class Limits(NamedTuple):
    """Which {0, 1/2}-cuts are wanted.

    A cut *touches* each edge in use that leaves a tooth, or is counted an odd number of times. It
    is kept only if fewer than `most_per_edge` earlier cuts have touched one of those edges.
    """

    least_violation: float
    most_teeth: int  # at most 62, since a city's teeth are bits of one word
    most_per_edge: int


class LocalEffort(NamedTuple):
    """For the cuts within a window."""

    rough_within: float  # a subtour constraint that is violated by less counts as tight
    tight: float  # the slack up to which a subtour constraint may serve as a tooth
    per_city: float  # the most cuts
    limits: Limits


class DominoEffort(NamedTuple):
    """For domino-parity cuts."""

    most_slack: float  # of a domino
    least_violation: float
    per_entry: float  # added to a link's cost for each of its edges, which keeps the cuts sparse
    per_use: float  # and for each cycle that has taken it
    root_share: float  # of the faces, from which a cycle is sought
    per_city: float  # the most cuts
