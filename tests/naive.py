"""Slow, obvious versions of what the kernels compute."""

import math
from collections import defaultdict
from itertools import combinations, pairwise, permutations

import numpy as np


def optimum(matrix):
    """The shortest tour's length, by trying all."""
    n = len(matrix)
    if n == 1:
        return 0.0
    tours = np.array([(0, *rest) for rest in permutations(range(1, n))])
    return matrix[tours, np.roll(tours, 1, axis=1)].sum(axis=1).min()


def frequencies(matrix, alive, incomplete):
    """Mean frequencies by counting the shortest 4-city path between each pair of ends.

    Of two equal paths the lexicographically first counts. An edge is scored only where its
    opposite edge exists, and only in quadrilaterals that hold a 4-cycle.
    """
    counts = defaultdict(list)
    for quad in combinations(range(len(matrix)), 4):
        edges = [edge for edge in combinations(quad, 2) if alive[edge]]
        paired = [e for e in edges if tuple(c for c in quad if c not in e) in edges]
        if len(paired) < (4 if incomplete else 6):
            continue
        used = defaultdict(int)
        for a, d in combinations(quad, 2):
            b, c = (city for city in quad if city not in (a, d))
            paths = [p for p in ((a, b, c, d), (a, c, b, d)) if all(alive[e] for e in pairwise(p))]
            if paths:
                best = min(paths, key=lambda path: (sum(matrix[e] for e in pairwise(path)), path))
                for edge in pairwise(best):
                    used[tuple(sorted(edge))] += 1
        for edge in paired:
            counts[edge].append(used[edge])
    return np.array([np.mean(counts[a, b] or 0) for a, b in np.argwhere(np.triu(alive, 1))])


def local_frequency(matrix, edges, witnesses):
    lists = defaultdict(list)
    for a, b in edges:
        lists[a].append(b)
        lists[b].append(a)
    means = []
    for edge in edges:
        seen = [
            1
            + 2
            * sum(
                matrix[a, b] + matrix[c, d] < matrix[a, x] + matrix[b, y]
                for x, y in ((c, d), (d, c))
            )
            for a, b in (edge, edge[::-1])
            for c in lists[a][: witnesses.cities]
            for d in lists[c][: witnesses.edges]
            if len({a, b, c, d}) == 4
        ]
        means.append(np.mean(seen or 3))
    return np.array(means)


def tree_cost(matrix, forced=None):
    """Kruskal's algorithm, with one edge forced in if given."""
    part, total = list(range(len(matrix))), 0.0
    for a, b in sorted(combinations(range(len(matrix)), 2), key=lambda e: (e != forced, matrix[e])):
        if part[a] != part[b]:
            part, total = [part[a] if p == part[b] else p for p in part], total + matrix[a, b]
    return total


def distance(metric, p, q):
    """TSPLIB's definitions, and the haversine formula."""
    gaps = [abs(a - b) for a, b in zip(p, q, strict=True)]
    straight, family = math.hypot(*gaps), metric.split("_")[0]
    if metric in ("GEO", "GEOM", "haversine"):
        if metric == "GEO":
            p, q = ([3.141592 * (int(v) + 5 * (v - int(v)) / 3) / 180 for v in r] for r in (p, q))
        else:
            p, q = ([math.radians(v) for v in r] for r in (p, q))
        across = math.cos(p[0]) * math.cos(q[0]) * math.sin((p[1] - q[1]) / 2) ** 2
        angle = 2 * math.asin(math.sqrt(math.sin((p[0] - q[0]) / 2) ** 2 + across))
        if metric == "haversine":
            return 6_371_008.8 * angle
        return int(6378.388 * (1000 if metric == "GEOM" else 1) * angle + 1)
    if metric.startswith("XRAY"):
        speeds = (1, 1, 1) if metric == "XRAY1" else (1.25, 1.5, 1.15)
        gaps[0] = min(gaps[0], abs(gaps[0] - 360))
        return int(100 * max(gap / speed for gap, speed in zip(gaps, speeds, strict=True)) + 0.5)
    return {
        "euclidean": straight,
        "EUC": int(straight + 0.5),
        "CEIL": math.ceil(straight),
        "FLOOR": int(straight),
        "MAN": int(sum(gaps) + 0.5),
        "MAX": int(max(gaps) + 0.5),
        "ATT": math.ceil(straight / math.sqrt(10)),
    }[family]


def best_route(matrix, closed=True, start=None, end=None, fixed=(), directed=False):
    """The shortest tour or path by enumeration; inf if there is none."""
    n, best = len(matrix), math.inf
    for order in permutations(range(n)):
        if (order[0] if closed else start not in (None, order[0])) or end not in (None, order[-1]):
            continue
        legs = list(pairwise(order + order[: closed and n > 1]))
        if all((a, b) in legs or (not directed and (b, a) in legs) for a, b in fixed):
            best = min(best, sum(matrix[a][b] for a, b in legs))
    return best


def shortest_ways(matrix):
    ways = np.array(matrix, float)
    for via in range(len(ways)):
        ways = np.minimum(ways, ways[:, [via]] + ways[via])
    return ways
