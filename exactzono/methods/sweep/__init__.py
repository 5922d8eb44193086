"""The general method: Σ|det| of integer generators, exactly, with no condition on them.

Generators are given by rows, as in G. `zonotope` picks the cheapest kernel for a plain zonotope,
and `pair` uses the shift structure of P_N.
"""
