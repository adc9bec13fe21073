"""A genetic algorithm with edge assembly crossover (EAX).

Nagata and Kobayashi, INFORMS Journal on Computing 25(2), 2013.
"""
