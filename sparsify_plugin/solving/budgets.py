"""How much work the elimination gets at each point of a call.

Work is counted, not timed, so a result does not depend on the machine or its load. One core does
about 3e9 units a second. After a search, a budget is a multiple of the work that the search has
counted, so that a proof which fails adds only a known share to the call.
"""

from typing import NamedTuple


class Budget(NamedTuple):
    """A multiple of the search's work, with a floor for small instances."""

    times_search: float
    least: float

    def after(self, search_work: float) -> float:
        """The work that is allowed once the search has done so much."""
        return max(self.least, self.times_search * search_work)


class Budgets:
    """The values, each with its reason. Sizes are in nodes of the reduced problem."""

    # Before any search: this proves over 99% of random 100-city instances. The LP of a matrix is
    # often nearly whole at any size, so for a larger one the budget grows as its entries do.
    before_search = 4e8
    grows_from = 350
    before_search_per_second = 3e8  # at most, of a time limit: about a tenth of it

    # During the search. A proof that nobody asked for only has to spare further populations.
    unasked = Budget(times_search=0.5, least=6e8)
    asked = Budget(times_search=1.5, least=2e9)  # it proves most random instances of 300 cities

    # Up to this size even a wide gap often closes, so the last attempt gets the larger budget.
    # Beyond it, an unasked proof is given up if the LP is so many mean edges below the tour.
    patient_up_to = 240
    widest_gap = 2.5
    # Nor is it tried if one-way roads are much alike in both directions, as driving times are. The
    # assignment then pairs most cities off, and the LP stays far below the tour. It is solved only
    # if the search is in doubt, for a second ranking of the edges.
    most_paired = 0.4

    # After the search.
    for_bound = Budget(times_search=0, least=6e9)  # enough for the root of the largest instance
    for_gap = Budget(times_search=10, least=2e10)  # the tree, if the root has left the gap open
    first_look = 3e9  # for each thread, until it is first asked whether Concorde should take over

    # If the time limit is less than so many times the time so far, good tours come before proofs.
    unhurried_from = 30


BUDGETS = Budgets()
