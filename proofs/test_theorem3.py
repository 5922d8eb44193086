"""Theorem 3: V_∞^λ = Φ = Π_{i<j} (λ_j − λ_i)/(1 − λ_iλ_j) · Π_i 1/(1 − λ_i), for |λ_i| < 1.

Covers n ≤ 6. Write Υ = Πλ_i, and ∖k for a list without its k-th entry. Splitting the exponents on
whether k₁ = 0, and shifting the rest down by one, gives

    V_N = Υ·V_{N−1} + Σ_k (−1)^(k+1)·Υ_∖k·V_{N−1}^∖k.

That is one Laplace expansion, checked for n ≤ 4 and N ≤ n + 2. The series converges absolutely, so
V_∞ is a fixed point: the paper's (29). As Υ ≠ 1 the fixed point is unique, given those of the
shorter lists. `product.eigenvalue_form` satisfies it for each n ≤ 6 and is 1 for the empty list,
so it is V_∞ by induction. This replaces the paper's argument from undetermined coefficients.

Not established by computation: the passage to the limit. The signs are Lemma 1's.
"""

from math import prod

import pytest

from exactzono.methods import product
from proofs.definitions import power_sum, without
from proofs.rings import Polynomials


def alternating(values, term, sign=-1):
    """Σ_k (−1)^(k+1)·Υ_∖k·term(λ∖k)."""
    shorter = (without(values, k) for k in range(len(values)))
    return sum(sign**k * prod(rest) * term(rest) for k, rest in enumerate(shorter))


def split_holds(n, steps, sign=-1):
    values = Polynomials(n).vector(n)
    with_zero = alternating(values, lambda rest: power_sum(rest, steps - 1), sign)
    return power_sum(values, steps) == prod(values) * power_sum(values, steps - 1) + with_zero


def fixed_point_holds(n):
    ring = Polynomials(n)
    values = ring.vector(n)
    top, bottom = product.eigenvalue_form(ring, values)

    def cleared(rest):
        smaller_top, smaller_bottom = product.eigenvalue_form(ring, rest)
        return smaller_top * (bottom / smaller_bottom)

    return (1 - prod(values)) * top == alternating(values, cleared)


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_split(n):
    assert all(split_holds(n, steps) for steps in range(1, n + 3))


def test_start_of_the_induction():
    assert product.eigenvalue_form(Polynomials(0), []) == (1, 1)


@pytest.mark.parametrize("n", range(1, 7))
def test_fixed_point(n):
    assert fixed_point_holds(n)


def test_control_split_without_alternation():
    assert not split_holds(3, 4, sign=1)


def test_control_wrong_sign_in_the_denominator(mutate):
    mutate(product.eigenvalue_form, "- earlier * later", "+ earlier * later")
    assert not fixed_point_holds(3)
