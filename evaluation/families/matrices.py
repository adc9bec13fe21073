"""Matrices without a map, as they arise in scheduling, seriation and routing.

Each function draws the lengths between `n` cities; `generate` rounds them.
"""

import numpy as np

from sparsify_plugin._runtime import Array

Random = np.random.Generator


def _between(one: Array, other: Array, metric: str = "euclidean") -> Array:
    from scipy.spatial.distance import cdist

    return np.asarray(cdist(one, other, metric))


def _mirrored(matrix: Array) -> Array:
    return np.triu(matrix, 1) + np.triu(matrix, 1).T


def service(n: int, random: Random) -> Array:
    """Driving time, plus a stay at each stop."""
    places, stay = random.random((n, 2)) * 3600, random.choice([60, 120, 300, 900], n)
    return _between(places, places) + (stay[:, None] + stay) / 2


def embedding(n: int, random: Random) -> Array:
    """Vectors of 64 dimensions, around a dozen topics."""
    topics = 0.7 * random.normal(size=(12, 64))[random.integers(0, 12, n)]
    vectors = topics + random.normal(size=(n, 64)) * random.uniform(0.5, 1.5, (n, 1))
    return 1000 * _between(vectors, vectors)


def cosine(n: int, random: Random) -> Array:
    """Angles between noisy vectors of low rank."""
    signal = random.normal(size=(n, 8)) @ random.normal(size=(8, 128))
    vectors = signal + 2 * random.normal(size=(n, 128)) + 2
    return 1e5 * _between(vectors, vectors, "cosine")


def hamming(n: int, random: Random) -> Array:
    """Tool sets, or genetic markers."""
    bits = random.random((n, 100)) < random.uniform(0.05, 0.4, (n, 1))
    return 100 * _between(bits, bits, "hamming")


def symrandom(n: int, random: Random) -> Array:
    """Independent lengths, the same both ways."""
    return _mirrored(random.integers(1, 10**5, (n, n)))


def hubs(n: int, random: Random) -> Array:
    """Air fares, which are cheap to and from a few hubs."""
    places, fee = random.random((n, 2)) * 3000, 2000 / (random.pareto(1.2, n) + 1)
    noise = _mirrored(random.uniform(0.8, 1.2, (n, n)))
    return (_between(places, places) + fee[:, None] + fee) * noise


def flowshop(n: int, random: Random) -> Array:
    """Jobs that must not wait between 20 machines."""
    times = random.integers(1, 100, (n, 20))
    done = times.cumsum(axis=1)
    return np.array([(row - (done - times)).max(axis=1) for row in done])


def crane(n: int, random: Random) -> Array:
    """Empty runs between short lifts."""
    starts = random.random((n, 2)) * 1e5
    return _between(starts + random.uniform(-1, 1, (n, 2)) * 3e5 / np.sqrt(n), starts)


def plotter(n: int, random: Random) -> Array:
    """Pen moves between long strokes."""
    return _between(random.random((n, 2)) * 1e5, random.random((n, 2)) * 1e5)


def asymrandom(n: int, random: Random) -> Array:
    """Independent lengths in each direction."""
    return random.integers(1, 10**5, (n, n))


def tilted(n: int, random: Random) -> Array:
    """A drilling table that is slower uphill."""
    x, y = (random.random((n, 2)) * 1e5).T
    rise = y - y[:, None]
    return np.maximum(2 * np.abs(x - x[:, None]), np.maximum(4 * rise, -rise))


def disk(n: int, random: Random) -> Array:
    """A disk's head seeks a track, then waits for the sector."""
    track, angle = random.random(n), random.random(n)
    seek = 3 * np.sqrt(np.abs(track[:, None] - track))
    return 1e4 * (seek + (angle - angle[:, None] - seek) % 1)


def overlap(n: int, random: Random) -> Array:
    """The letters that each word adds to a common superstring."""
    words, added = random.integers(0, 2, (n, 20)), np.full((n, n), 20)
    for shared in range(1, 20):
        added[_between(words[:, -shared:], words[:, :shared], "hamming") == 0] = 20 - shared
    return added


def changeover(n: int, random: Random) -> Array:
    """Set-up times: long between product families, and short within one."""
    family = random.integers(0, 15, n)
    between = random.integers(200, 1000, (15, 15)) * (1 - np.eye(15))
    return between[family][:, family] + random.integers(1, 30, (n, n))


def expression(n: int, random: Random) -> Array:
    """Genes, by the correlation of their levels over 24 hours."""
    phase, pace = random.uniform(0, 2 * np.pi, (n, 1)), random.choice([1, 2, 3], (n, 1))
    levels = np.sin(phase + pace * np.arange(24) * np.pi / 12) + random.normal(0, 0.7, (n, 24))
    return 1e4 * _between(levels, levels, "correlation")


def paint(n: int, random: Random) -> Array:
    """Rinsing between colours, which takes longer towards a lighter one."""
    colours = random.random((n, 3))
    lighter = np.maximum(colours.sum(axis=1) - colours.sum(axis=1)[:, None], 0)
    return 1000 * (_between(colours, colours) + 4 * lighter**2)


def aisles(n: int, random: Random) -> Array:
    """Picking in a warehouse, whose aisles are joined at their ends only."""
    aisle, depth = random.integers(0, 25, n), random.uniform(0, 4000, n)
    around = np.minimum(depth + depth[:, None], 8000 - depth - depth[:, None])
    across = 300 * np.abs(aisle - aisle[:, None])
    return np.where(across == 0, np.abs(depth - depth[:, None]), around + across)


def mill(n: int, random: Random) -> Array:
    """A rolling mill, which goes to a narrower, a thinner or a hotter slab more easily."""
    slabs = random.random((n, 3))
    step = slabs - slabs[:, None]
    return 1000 * np.maximum(step * [5, 2, 1], step * [-1, -1, -3]).sum(axis=2)


MATRIX_SUITE = (
    service, embedding, cosine, hamming, symrandom, hubs, flowshop, crane, plotter, asymrandom,
    tilted, disk, overlap, changeover,
)  # fmt: skip
HELD_OUT = (expression, aisles, mill)  # no setting is tuned on these
MATRIX_FAMILIES = (*MATRIX_SUITE, paint, *HELD_OUT)
