"""Lemma 1: the quasi-Vandermonde determinant det[λ_i^(k_j)] and its sign.

It is the Vandermonde product times a Schur polynomial, whose coefficients are ≥ 0. So for
eigenvalues ≥ 0 the sign follows from two orderings, and no power is taken.
"""

from collections.abc import Sequence
from itertools import combinations
from math import prod

from gmpy2 import sign

from exactzono.arithmetic.domains import Arithmetic, Scalar, Vector


def determinant(arithmetic: Arithmetic, eigenvalues: Vector, exponents: Sequence[int]) -> Scalar:
    return arithmetic.det(
        [[value**k if k else arithmetic.one for k in exponents] for value in eigenvalues]
    )


def sign_by_order(eigenvalues: Vector, exponents: Sequence[int]) -> int | None:
    """The sign for rational eigenvalues, or None if they have mixed signs and none repeats."""
    order = _order_sign(eigenvalues) * _order_sign(exponents)
    if not order or (0 in eigenvalues and 0 not in exponents):
        return 0
    if all(value >= 0 for value in eigenvalues):
        return order
    if all(value <= 0 for value in eigenvalues):
        # The Schur polynomial is homogeneous, of degree Σk − n(n − 1)/2.
        n = len(exponents)
        return -order if (sum(exponents) - n * (n - 1) // 2) % 2 else order
    return None


def _order_sign(values: Vector) -> int:
    return int(prod(sign(later - earlier) for earlier, later in combinations(values, 2)))
