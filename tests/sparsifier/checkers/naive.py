"""The rules of a proof of optimality, pair by pair in Python's integers and fractions."""

import math
from fractions import Fraction
from itertools import permutations


def roads_of(task):
    """The exact length of each road that exists."""
    matrix = task.matrix().tolist()
    return {
        (a, b): Fraction(matrix[a][b])
        + (0 if task.residuals is None else int(task.residuals[a, b]))
        for a, b in permutations(range(task.n), 2)
        if matrix[a][b] < math.inf
    }


def edges_of(task, order):
    """The lengths of all edges between places, and the fixed ones."""
    m, hub, roads = task.n + (not task.closed), task.n, roads_of(task)
    fixed = [] if task.fixed_edges is None else task.fixed_edges.tolist()
    if not task.closed:
        roads |= {pair: Fraction(0) for a in range(hub) for pair in ((a, hub), (hub, a))}
        fixed += [pair for pair in ((hub, task.start), (task.end, hub)) if None not in pair]
    if task.directed:
        roads |= {(a, a): Fraction(0) for a in range(m)}
        fixed += [(a, a) for a in range(m)]
    place = {node: index for index, node in enumerate(order)}

    def edge(a, b):
        return tuple(sorted((place[a], place[b + m * task.directed])))

    return {edge(*road): x for road, x in roads.items()}, {edge(*road) for road in fixed}


class Cut:
    def __init__(self, about):
        marks = {a: mark for first, stop, mark in about["runs"] for a in range(first, stop)}
        bits = max(marks.values(), default=1).bit_length()
        self.handle = {a for a, mark in marks.items() if mark & 1}
        teeth = [{a for a, mark in marks.items() if mark >> bit & 1} for bit in range(1, bits)]
        self.teeth = [tooth for tooth in teeth if tooth]
        self.edges = {tuple(sorted(edge)) for edge in about["edges"]}
        inside = sum(len(tooth) - 1 for tooth in self.teeth)
        self.right = (2 * len(self.handle) + inside + len(self.edges)) // 2

    def coefficient(self, a, b):
        inside = sum(a in tooth and b in tooth for tooth in self.teeth)
        return ((a in self.handle) + (b in self.handle) + inside + ((a, b) in self.edges)) // 2


def closes(steps, free, ones, bound_closes):
    for step in steps:
        if "edge" not in step:
            if bound_closes(step, free, ones):
                return True
            continue
        edge, value = tuple(sorted(step["edge"])), step["value"]
        if edge in free:
            free.remove(edge)
            if not closes(
                step["steps"], set(free), ones | {edge} if value else set(ones), bound_closes
            ):
                return False
            if not value:
                ones.add(edge)
        elif (edge in ones) == value:
            return closes(step["steps"], free, ones, bound_closes)
    return False


def proved_by_steps(task, proof):
    """The length that no tour is below; None if a case stays open."""
    lengths, fixed = edges_of(task, proof["order"])
    potentials = list(map(Fraction, proof["potentials"]))
    scale, bits = Fraction(proof["scale"]), proof["dual_bits"]
    shifted = {(a, b): x - potentials[a] - potentials[b] for (a, b), x in lengths.items()}
    costs = {edge: math.floor(x * scale) << bits for edge, x in shifted.items()}
    costs |= dict.fromkeys(fixed, 0)
    limit = (proof["cutoff"] - 1) << bits
    cuts = list(map(Cut, proof["cuts"]))

    def bound_closes(step, free, ones):
        duals, used = step["degree_duals"], [(cuts[c], y) for c, y in step["cut_duals"]]
        reduced = {(a, b): costs[a, b] + duals[a] + duals[b] for a, b in free | ones}
        for edge in reduced:
            reduced[edge] += sum(y * cut.coefficient(*edge) for cut, y in used)
        bound = -2 * sum(duals) - sum(y * cut.right for cut, y in used)
        bound += sum(reduced[edge] for edge in ones) + sum(min(reduced[edge], 0) for edge in free)
        decided = {edge for edge in free if bound + abs(reduced[edge]) > limit}
        free -= decided
        ones |= {edge for edge in decided if reduced[edge] < 0}
        return bound > limit

    if not closes(proof["steps"], costs.keys() - fixed, set(fixed), bound_closes):
        return None
    return 2 * sum(potentials) + sum(shifted[edge] for edge in fixed) + proof["cutoff"] / scale


def bound_of_duals(task, proof):
    """The sum that the certificate of a bound stands for."""
    lengths, fixed = edges_of(task, proof["order"])
    scale = Fraction(proof["scale"])
    shifts = proof.get("shifts", [0] * len(proof["order"]))
    potentials = [p / scale + Fraction(s) for p, s in zip(proof["potentials"], shifts, strict=True)]
    cuts = [(Cut(about), about["dual"]) for about in proof["cuts"]]
    ends = [a for edge in fixed for a in edge]
    total = 2 * sum(potentials) - sum(y * cut.right for cut, y in cuts) / scale
    for (a, b), length in lengths.items():
        charge = sum(y * cut.coefficient(a, b) for cut, y in cuts)
        reduced = length - potentials[a] - potentials[b] + charge / scale
        if (a, b) in fixed or (reduced < 0 and max(ends.count(a), ends.count(b)) < 2):
            total += reduced
    return total


def as_version_1(proof):
    """The same proof in nodes and sets."""
    order = proof["order"]

    def by_node(values):
        return [value for _, value in sorted(zip(order, values, strict=True))]

    def nodes(places):
        return [order[place] for place in places]

    def old_cut(cut):
        if not cut.handle and not cut.edges and cut.teeth == cut.teeth[:1] * 2:
            return {"subtour": nodes(cut.teeth[0])}
        teeth, edges = list(map(nodes, cut.teeth)), list(map(nodes, cut.edges))
        return {"degrees": nodes(cut.handle), "subtours": teeth, "edges": edges}

    def old_step(step):
        if "edge" not in step:
            return step | {"degree_duals": by_node(step["degree_duals"])}
        return step | {"edge": nodes(step["edge"]), "steps": list(map(old_step, step["steps"]))}

    return {key: value for key, value in proof.items() if key != "order"} | {
        "version": 2 if "copies" in proof else 1,
        "potentials": by_node(proof["potentials"]),
        "cuts": [old_cut(Cut(about)) for about in proof["cuts"]],
        "steps": list(map(old_step, proof["steps"])),
    }
