"""A genetic algorithm with edge assembly crossover (EAX).

See Nagata and Kobayashi, INFORMS Journal on Computing 25(2), 2013; and for one-way roads, Nagata
and Soler, Expert Systems with Applications 39(10), 2012. The modules, from the inside out:

- `parents`: tour A, the lengths, and the candidates, as the kernels see them.
- `ab_cycles`: the edges in which tours A and B differ, split into cycles.
- `child`: A with the edges of some of those cycles swapped, which leaves subtours.
- `joining`: making one tour of the subtours.
- `ring`: which tours are partners.
- `generation`: each tour of a population takes the best cycles of a partner.
- `population`, `pacing`: generations until the tours agree, and within a time limit.
- `genetic_algorithm`: new populations for an instance, and their results.
- `steps`: populations one after another, each crossed with the outcome of the earlier ones.
- `restarts`, `allowance`: when a search stops, and how much it may do.
"""
