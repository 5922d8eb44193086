"""Theorem 3, and its continuous-time twin: the infinite horizon in closed form.

With eigenvalues in [0, 1), V_∞ = |det P_n| / (p(1)·J), where p is the characteristic polynomial and
J = Π_{i<j}(1 − λ_iλ_j). With real negative ones in continuous time, V_∞ = |det P_n| / |H|.
`coefficients` is always (1, a₁, …, a_n) of p = zⁿ + a₁zⁿ⁻¹ + … + a_n.
"""

from collections import defaultdict
from itertools import combinations

from exactzono.arithmetic.domains import Arithmetic, Scalar, Vector


def eigenvalue_form(arithmetic: Arithmetic, eigenvalues: Vector) -> tuple[Scalar, Scalar]:
    """The paper's Φ, the signed sum for A = diag(λ) and b = 1, as (numerator, denominator)."""
    top = bottom = arithmetic.one
    for earlier, later in combinations(eigenvalues, 2):
        top, bottom = top * (later - earlier), bottom * (arithmetic.one - earlier * later)
    for eigenvalue in eigenvalues:
        bottom = bottom * (arithmetic.one - eigenvalue)
    return top, bottom


def jury(arithmetic: Arithmetic, coefficients: Vector) -> Scalar:
    """J = det[a_{j−i} − a_{2n−2−i−j}] for i, j = 0…n−2."""
    size, a = len(coefficients) - 2, _padded(arithmetic, coefficients)
    return arithmetic.det(
        [[a[j - i] - a[2 * size - i - j] for j in range(size)] for i in range(size)]
    )


def denominator(arithmetic: Arithmetic, coefficients: Vector) -> Scalar:
    """p(1)·J."""
    return sum(coefficients, arithmetic.zero) * jury(arithmetic, coefficients)


def hurwitz(arithmetic: Arithmetic, coefficients: Vector) -> Scalar:
    """H = det[a_{2j−i+1}] for i, j = 0…n−1, which is ±Πμ_i · Π_{i<j}(μ_i + μ_j)."""
    size, a = len(coefficients) - 1, _padded(arithmetic, coefficients)
    return arithmetic.det([[a[2 * j - i + 1] for j in range(size)] for i in range(size)])


def _padded(arithmetic: Arithmetic, coefficients: Vector) -> dict[int, Scalar]:
    """a_k by k, and 0 outside 0…n."""
    return defaultdict(lambda: arithmetic.zero, enumerate(coefficients))
