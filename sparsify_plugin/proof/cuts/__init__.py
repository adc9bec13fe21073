"""Cuts: inequalities that every tour keeps, but an LP's solution does not.

Both LPs keep their cuts as `store` describes, and turn them into `rows`. Each other file finds cuts
of one kind, from edges and their values. A cut is only its sets, from which `store` derives its
coefficients again, so no search can make a bound false.
"""
