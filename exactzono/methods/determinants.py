"""Theorem 1: the volume is Σ |det| over all n-subsets of the generators.

Valid for every zonotope; C(m, n) determinants for m generators.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

from exactzono.arithmetic.domains import Arithmetic, Matrix


def terms(arithmetic: Arithmetic, generators: Matrix, states: int) -> Iterator[Any]:
    for subset in combinations(generators, states):
        yield arithmetic.magnitude(arithmetic.det(subset))


def volume(arithmetic: Arithmetic, generators: Matrix, states: int) -> Any:
    return sum(terms(arithmetic, generators, states), arithmetic.magnitude(arithmetic.zero))
