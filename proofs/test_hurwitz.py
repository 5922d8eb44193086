"""The infinite horizon in continuous time: V_∞ = |det P_n| / |H|, with H the Hurwitz determinant.

Covers n ≤ 6. First, `product.hurwitz` is Π(−μ_i)·Π_{i<j}(−μ_i − μ_j) (Orlando's formula).

Second, let Ψ be the integral of det[e^(μ_i t_j)] over 0 < t₁ < … < t_n, for Re μ_i < 0. Shift all
times by t₁, integrate t₁ out, and expand along the first column, which is now all ones:

    −(Σμ_i)·Ψ = Σ_k (−1)^(k+1)·Ψ_∖k,      Ψ = 1 for the empty list.

This determines Ψ, and the Vandermonde product over H satisfies it. That product is det P_n for
A = diag(μ) and b = 1.

Not established by computation: the recursion for the integral, and that the integrand keeps one
sign for real μ.
"""

from itertools import combinations
from math import prod

import pytest

from exactzono.methods import product
from proofs.definitions import characteristic, vandermonde, without
from proofs.rings import Polynomials


def hurwitz(ring, roots):
    """`product.hurwitz` of indeterminate coefficients, with those of Π(z − root) put in after."""
    n = len(roots)
    if not n:
        return product.hurwitz(ring, [ring.one])
    generic = Polynomials(n)
    determinant = product.hurwitz(generic, [generic.one, *generic.vector(n)])
    return determinant.compose(*characteristic(ring, roots)[1:], ctx=ring.one.context())


def orlando_holds(n):
    ring = Polynomials(n)
    roots = ring.vector(n)
    pairs = prod(-x - y for x, y in combinations(roots, 2))
    return hurwitz(ring, roots) == prod(-x for x in roots) * pairs


def recursion_holds(n, sign=-1):
    ring = Polynomials(n)
    roots = ring.vector(n)
    whole, shorter = hurwitz(ring, roots), [without(roots, k) for k in range(n)]
    return -sum(roots) * vandermonde(roots) == sum(
        sign**k * vandermonde(rest) * (whole / hurwitz(ring, rest))
        for k, rest in enumerate(shorter)
    )


@pytest.mark.parametrize("n", range(1, 7))
def test_orlando(n):
    assert orlando_holds(n)


@pytest.mark.parametrize("n", range(1, 7))
def test_recursion(n):
    assert recursion_holds(n)


def test_control_index_off_by_one(mutate):
    mutate(product.hurwitz, "2 * j - i + 1", "2 * j - i")
    assert not orlando_holds(3)


def test_control_recursion_without_alternation():
    assert not recursion_holds(3, sign=1)
