"""Concorde's steps on one LP. Cities go by their place in the starting tour."""

import ctypes
from collections.abc import Sequence
from ctypes import POINTER, byref, c_double, c_int, c_void_p
from typing import Any, NamedTuple

from ...._process.exchange import read_ints
from .cities import Cities
from .library import INFEASIBLE, Lp, default_cuts, require_layout

NAME = b"run"


class Effort(NamedTuple):
    """How hard to look for cuts."""

    chunk: int  # the size of local cuts; 0 for none
    next_factor: float  # multiplies Concorde's tolerance for trying the next kind of cut
    round_factor: float  # and that for ending a round


class Cutter:
    """Holds the best tour, the pool of cuts and the LP at hand."""

    def __init__(self, cities: Cities) -> None:
        cc, n = cities.cc, cities.n
        self.cities, self.cc, self.cuts = cities, cc, default_cuts(cc)
        cc.must("CCutil_datagroup_perm", n, cities.data, cities.start)
        self.tour = list(range(n))
        self.length = cities.tour_length(self.tour)
        self._pool, self._lp = c_void_p(), POINTER(Lp)()
        self._quietly = cities.silent, cities.random
        cc.must("CCtsp_init_cutpool", byref(c_int(n)), None, byref(self._pool))

    @property
    def lp(self) -> Lp:
        """The LP at hand."""
        return self._lp.contents

    @property
    def _cutoff(self) -> float:
        return float(self.length)

    def open_root(self) -> None:
        """The first LP has the given edges. Pricing covers all that the problem has."""
        cities = self.cities
        place = {city: index for index, city in enumerate(cities.start)}
        edges: tuple[int, Any, Any] = 0, None, None
        if cities.sparse:
            lengths, ends = read_ints("lengths"), read_ints("edges")
            edges = len(lengths), (c_int * len(ends))(*[place[city] for city in ends]), lengths
        core = read_ints("core")
        pairs = [sorted((place[a], place[b])) for a, b in zip(core[::2], core[1::2], strict=True)]
        first = (c_int * len(core))(*[end for pair in pairs for end in pair])
        costs = (c_int * len(pairs))(*[cities.length(a, b) for a, b in pairs])
        self.cc.must(
            "CCtsp_init_lp", byref(self._lp), NAME, -1, None, cities.n, cities.data, len(pairs),
            first, costs, *edges, cities.sparse, cities.start, self._cutoff, self._pool, None,
            *self._quietly,
        )  # fmt: skip

        # If this build lays its struct out as we assume, the fields hold what was just passed.
        lp = self.lp
        addresses = ctypes.addressof(cities.start), ctypes.addressof(cities.data)
        found = lp.ncount, lp.pool, lp.perm, lp.dat, lp.id, lp.parent_id, lp.upperbound
        require_layout(found == (cities.n, self._pool.value, *addresses, 0, -1, self._cutoff))

    def open_node(self, node: int) -> bool:
        """Load a node of the tree. False if it has been proved to hold no tour."""
        cities = self.cities
        self.cc("CCtsp_free_tsp_lp_struct", byref(self._lp))
        code = self.cc.must(
            "CCtsp_bb_init_lp", byref(self._lp), NAME, node, cities.n, cities.data, cities.start,
            self._cutoff, self._pool, *self._quietly, allowed=INFEASIBLE,
        )  # fmt: skip
        return self._feasible(code)

    def _feasible(self, code: int) -> bool:
        if code == INFEASIBLE and not self._holds("CCtsp_verify_infeasible_lp"):
            raise RuntimeError("Concorde could not verify that an LP is infeasible")
        return code != INFEASIBLE

    def _holds(self, check: str) -> bool:
        answer = c_int()
        self.cc.must(check, self._lp, byref(answer), self.cities.silent)
        return bool(answer.value)

    def cut(self, effort: Effort, eliminated: bool) -> bool:
        """Raise the LP's bound. False if it has been proved to hold no tour."""
        cc, cuts = self.cc, self.cuts
        cc.must("CCtsp_cutselect_set_tols", byref(cuts), self._lp, 1, self.cities.silent)
        cuts.maxchunksize = effort.chunk
        cuts.fastcuts = 1  # or else it goes back to its own tolerances on the way
        cuts.nexttol *= effort.next_factor
        cuts.roundtol *= effort.round_factor
        code = cc.must(
            "CCtsp_cutting_loop", self._lp, byref(cuts), 0, *self._quietly, allowed=INFEASIBLE
        )
        if code != INFEASIBLE and eliminated:
            cc.must("CCtsp_pricing_loop", self._lp, byref(bound := c_double()), *self._quietly)
            self.lp.lowerbound = bound.value
        return self._feasible(code)

    def exact_bound(self) -> float:
        """The LP's bound over all edges, in exact arithmetic. It is kept for `eliminate`."""
        bound = ctypes.c_uint64()
        self.cc.must("CCtsp_exact_dual", self._lp)
        self.cc.must("CCtsp_exact_price", self._lp, byref(bound), 0, 0, self.cities.silent)
        self.lp.exact_lowerbound = bound.value
        return float(self.cc("CCbigguy_bigguytod", bound))

    def prunable(self, bound: float) -> bool:
        """Whether Concorde's own exact test finds that the LP holds no better tour."""
        self.lp.upperbound = self._cutoff
        return bound > self._cutoff - 1.001 and self._holds("CCtsp_verify_lp_prune")

    def eliminate(self) -> None:
        """Drop the edges that are in no tour below the cutoff."""
        self.cc.must("CCtsp_eliminate_variables", self._lp, 1, self.cities.silent)

    def offer(self, tour: list[int]) -> None:
        """Keep a tour if it is the best. Concorde writes none unless it beats the cutoff."""
        if len(set(tour)) < len(tour):
            return
        length = self.cities.tour_length(tour)
        if length < self.length:
            self.tour, self.length = tour, length
            if self._lp:
                self.lp.upperbound = self._cutoff

    def round_to_tour(self) -> None:
        """Let Concorde make a tour from the LP's solution."""
        tour = (c_int * self.cities.n)()
        self.cc.must("CCtsp_call_x_heuristic", self._lp, byref(c_double()), tour, *self._quietly)
        self.offer(tour[:])

    def branch(self, node: int, children: Sequence[int]) -> list[tuple[int, float]]:
        """Split the LP into two nodes. Return those that stay open, with their LP values."""
        cc, cities = self.cc, self.cities
        self.lp.id = node
        cc.must("CCtsp_write_probfile_id", self._lp)
        if not self.open_node(node):  # QSopt's strong branching breaks on an LP that lost rows
            return []
        found, choice, tour = c_int(), c_void_p(), POINTER(c_int)()
        cc.must(
            "CCtsp_find_branch", self._lp, 1, byref(found), byref(choice), byref(c_double()),
            byref(tour), 1, 1, cities.silent,
        )  # fmt: skip
        if not found.value:  # the LP's solution is a tour
            self.offer(tour[: cities.n])
            if not self.prunable(self.exact_bound()):
                raise RuntimeError("Concorde could neither prune nor branch")
            return []
        values: list[Any] = [c_double(), c_double()]
        pruned: list[Any] = [c_int(), c_int()]
        cc.must(
            "CCtsp_bb_splitprob", NAME, node, cities.n, cities.data, cities.start, self._cutoff,
            self._pool, choice, *children, *map(byref, (*values, *pruned)), *self._quietly,
        )  # fmt: skip
        for done in (node, *(child for child, cut in zip(children, pruned, strict=True) if cut)):
            cc("CCtsp_prob_file_delete", NAME, done)
        sides = zip(children, values, pruned, strict=True)
        return [(child, value.value) for child, value, cut in sides if not cut]
