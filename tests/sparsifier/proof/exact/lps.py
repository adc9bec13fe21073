"""Small LPs after some rounds of cuts, and their rows written out."""

import math

import numpy as np

from evaluation.families import generate
from sparsify_plugin._runtime import Workers
from sparsify_plugin.problem import every_edge
from sparsify_plugin.proof.cuts.subtours import find_subtours
from sparsify_plugin.proof.exact.costs import whole_costs
from sparsify_plugin.proof.exact.lp import PER_CROSSING
from sparsify_plugin.proof.exact.relaxation import Relaxation
from sparsify_plugin.proof.exact.separating import Separator
from sparsify_plugin.search import Search, core_graph

from ..bound.tasks import inside_cut


def relaxation_of(n, seed, edges=None):
    """Its `separator` looks for cuts of all kinds."""
    instance = generate(["uniform", "nonmetric", "lattice", "hamming"][seed % 4], n, seed)
    search = Search(instance, 0, Workers(1))
    order = core_graph(search).tour if n > 50 else np.arange(n)
    edges = every_edge(n).edges if edges is None else edges
    relaxation = Relaxation(whole_costs(instance, order, None), edges, edges[:0])
    relaxation.separator = Separator(search)
    relaxation.separator.make_hard()
    return relaxation


def cut_rounds(relaxation, rounds=6, zero_half=True):
    for _ in range(rounds):
        relaxation.solve(math.inf, 9999)
        relaxation.drop_slack_cuts(all_idle=False)
        subtours = find_subtours(relaxation.n, relaxation.ends, relaxation.values, 0.2)
        if relaxation.add_subtours(subtours):
            continue
        if not (zero_half and relaxation.separator.add_zero_half(relaxation, subtours, Workers(1))):
            break
    return relaxation.solve(math.inf, 9999)


def _degree_rows(relaxation):
    return (relaxation.ends[:, :, None] == np.arange(relaxation.n)).any(axis=1).T.astype(int)


def rows_of(relaxation):
    """The inside form, from the cuts' sets."""
    n, (a, b) = relaxation.n, relaxation.ends.T
    forms = [inside_cut(relaxation.cuts, c, n) for c in range(relaxation.cut_count)]
    rows = np.vstack([_degree_rows(relaxation), *(each[a, b] for each, _ in forms)])
    return rows, np.array([2] * n + [right for _, right in forms])


def simplex_rows(relaxation):
    """As the simplex reads them."""
    rows, count = relaxation.lp.table.rows, relaxation.cut_count
    matrix, entries = np.zeros((count, len(relaxation.ends))), rows.start[count]
    owners = np.repeat(np.arange(count), np.diff(rows.start[: count + 1]))
    matrix[owners, rows.edge[:entries]] = PER_CROSSING * rows.value[:entries]
    right = np.append(np.full(relaxation.n, 2), PER_CROSSING * rows.right[:count])
    return np.vstack((_degree_rows(relaxation), matrix)), right
