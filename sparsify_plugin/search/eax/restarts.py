"""The rule that stops the search.

A few independent populations come first. If three of them find the best length on their own, the
search ends. Otherwise mutants of the best tour follow, which mend a near miss for half the price,
until they gain nothing. If they gained at all, or no two one-way populations agree, two larger
populations follow, and then mutants again. All that comes after the first populations is paid from
a reserve, and the search also ends when that is spent. `allowance` has the amounts.

A target replaces this rule: populations then follow each other until one meets it.
"""

import math
from collections.abc import Iterator

from ...problem import Graph, is_split
from ..parameters import POPULATION, RESTARTS
from ..search import POPULATION_ENDED, Search, Start
from ..sizes import LARGE, MEDIUM
from .allowance import allowance, one_way_factor, population_size
from .steps import Steps


class Restarts:
    """Decides which `steps` a search takes."""

    def __init__(
        self, search: Search, guide: Graph | None = None, is_checked: bool = False
    ) -> None:
        """The tours follow the `guide`, if there is one. See `allowance` for `is_checked`."""
        self.steps = Steps(search, guide)
        self._search = search
        self._runs = search.runs or 1
        self._factor = one_way_factor(search.instance.n) if self.steps.one_way else 1
        self._has_few_moves = is_split(search.instance.space)
        self._allowance = allowance(search.instance.n, self._has_few_moves, is_checked)
        if search.instance.n > LARGE and search.seconds_left < math.inf:
            # The time is there to be used. `pacing` cuts the population down to fit it.
            self._allowance = self._allowance._replace(
                populations=1, factor=math.inf, reserve=math.inf
            )
        self._reserve = self._runs * self._allowance.reserve * self._size(1)  # in tours
        self._at_once = (
            1 if is_checked or search.lp_ranking else max(2, self._allowance.populations)
        )
        self._went_to_the_end = False

    def rounds(self) -> Iterator[bool]:
        """Search, with a pause between steps of new populations. Yield whether it has ended."""
        if self._search.on_target:
            return
        rule = self._until_confirmed if self._search.target is None else self._until_on_target
        for _ in rule():
            yield False
        yield True

    def _until_confirmed(self) -> Iterator[None]:
        """The rule at the head of this module. Each of the user's `runs` adds as much again."""
        count = self._runs * self._allowance.populations
        yield from self._new_populations(count, self._size(self._allowance.factor))
        for _ in range(self._runs):
            if not self._mutants_leave_doubt():
                return
            size = self._afforded_pair(self._size(RESTARTS.doubt_factor))
            if not size:
                break
            yield
            yield from self._new_populations(2, size)
        self._went_to_the_end = True
        self._mutants_leave_doubt()

    def _until_on_target(self) -> Iterator[None]:
        """Or until the runs are used up; or, without any, the time."""
        search, steps = self._search, self.steps
        most: float = RESTARTS.most_chasing if search.seconds_left == math.inf else math.inf
        if search.runs is not None:
            most = search.runs * self._allowance.populations
        steps.add_populations(self._size(RESTARTS.first_chase))
        while len(steps.champions) < most and not search.on_target:
            yield
            if not search.on_target:  # the solver may have met it meanwhile
                steps.add_populations(self._size(1))
        self._went_to_the_end = True
        self._mutate_while_it_pays()

    def _new_populations(self, count: int, size: int) -> Iterator[None]:
        """Evolve `count` of them, or fewer if those are enough. Pause between two steps."""
        self.steps.add_populations(size, min(count, self._at_once))
        for done in range(self._at_once, count, self._at_once):
            if self._is_confirmed or self.steps.is_over:
                return
            yield
            self.steps.add_populations(size, min(count - done, self._at_once))

    def _mutants_leave_doubt(self) -> bool:
        """Try mutants, unless the tour is confirmed. Return whether more populations are needed."""
        steps = self.steps
        if self._is_confirmed:
            return False
        gained = self._mutate_while_it_pays()
        # Mutants cannot turn a whole region round, so on one-way roads their failure says little.
        is_lone = steps.one_way and steps.agreeing < 2
        return (gained or is_lone or self._search.best.tour is None) and not steps.is_over

    def _mutate_while_it_pays(self) -> bool:
        """Return whether the mutants gained. After a step without a gain, few would have any."""
        search, steps = self._search, self.steps
        first = search.best
        while search.best.tour is not None and not steps.is_over:
            size = self._afforded_pair(int(POPULATION.mutants * self._factor))
            if not size:
                break
            before = search.best
            steps.add_mutants(size)
            if search.best is before:
                break
        return search.best is not first

    def _afforded_pair(self, wanted: int) -> int:
        """Pay for two populations from the reserve. Return their size; 0 if too little is left."""
        size = int(min(wanted, self._reserve / 2))
        if size < wanted / 2:
            return 0
        self._reserve -= 2 * size
        return size

    def _size(self, factor: float) -> int:
        return population_size(self._search.instance.n, factor * self._factor)

    @property
    def _is_confirmed(self) -> bool:
        has_tour = self._search.best.tour is not None
        return has_tour and self.steps.agreeing >= self._runs * RESTARTS.convincing

    @property
    def unsure(self) -> bool:
        """Whether populations have disagreed, or have few moves and are not confirmed."""
        return self.steps.disagreed or (self._has_few_moves and not self._is_confirmed)

    @property
    def settled(self) -> bool:
        """Whether a solver's search is unlikely to find a better tour.

        That is so if two populations agree, or enough tours of a lone one on a small instance; or
        if the first mutants gained nothing.
        """
        steps = self.steps
        if len(steps.champions) == 1:
            return self._search.instance.n <= MEDIUM and steps.latest.agreement >= RESTARTS.settled
        return steps.agreeing > 1 or (steps.mutants > 0 and not self._went_to_the_end)


def evolved_starts(
    search: Search, guide: Graph | None = None, is_checked: bool = False
) -> Iterator[Start]:
    """One start per round. The solver gets the last; in pursuit of a target or any tour, each.

    If the tours follow a `guide`, that remains the graph.
    """
    restarts = Restarts(search, guide, is_checked)
    steps = restarts.steps
    for last in restarts.rounds():
        if not (last or search.target is not None or search.best.tour is None):
            yield POPULATION_ENDED
            continue
        number = len(steps.champions)
        in_doubt = number > 1 and not restarts.settled
        edges_per_node = RESTARTS.edges_in_doubt if in_doubt else RESTARTS.edges_per_node
        graph = guide or steps.graph(edges_per_node)
        elites = steps.elites if last and restarts.unsure and not search.on_target else ()
        yield Start(graph, steps.doubt, restarts.settled, number, last, elites)
