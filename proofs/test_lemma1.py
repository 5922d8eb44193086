"""Lemma 1: det[λ_i^(k_j)] > 0 for 0 < λ₁ < … < λ_n and 0 ≤ k₁ < … < k_n.

Covers n ≤ 4 and every choice of exponents in 0…7, k₁ = 0 included. The determinant is the
Vandermonde product times a Schur polynomial, built here by its branching rule as a sum of
monomials. So the quotient has coefficients ≥ 0, and they are not all zero.

In any basis, det[A^(k_j)b] is det P_n times the same polynomial, which makes all minors share a
sign for eigenvalues ≥ 0, repeated or not. That is checked on the companion pair, whose P_n is I.
`vandermonde.sign_by_order` is checked for n ≤ 3 and exponents in 0…4, on every ordering of
eigenvalues of one sign, with or without a zero among them.

The hypothesis is needed: two families, with mixed signs and with complex eigenvalues in the right
half-plane, have minors of both signs at every member.

Not established: exponents over 7, and the sector condition that admits some complex eigenvalues.
"""

from itertools import combinations, pairwise, permutations, product

import pytest

from exactzono.methods import vandermonde
from proofs import definitions
from proofs.definitions import characteristic, companion, det, diagonal, orbit
from proofs.rings import Boxed, Ordered, Polynomials, boxed

EXPONENTS = range(8)


def schur(values, exponents):
    """Take off the last variable: sum over the exponents that interlace these."""
    if not values:
        return 1
    n = len(values)
    return sum(
        values[-1] ** (sum(exponents) - sum(inner) - (n - 1)) * schur(values[:-1], inner)
        for inner in product(*(range(low, high) for low, high in pairwise(exponents)))
    )


def quotient_holds(n):
    ring = Ordered(n)
    values = ring.vector(n)
    for exponents in combinations(EXPONENTS, n):
        quotient = vandermonde.determinant(ring, values, exponents)
        quotient /= definitions.vandermonde(values)
        if quotient != schur(values, exponents) or ring.sign(quotient) != 1:
            return False
    return True


def any_basis_holds(n, offset=0):
    ring = Polynomials(n)
    values = ring.vector(n)
    A, b = companion(ring, characteristic(ring, values))
    columns = orbit(A, [b], len(EXPONENTS) + offset)[offset:]
    return all(
        det([columns[k] for k in exponents]) == schur(values, exponents)
        for exponents in combinations(EXPONENTS, n)
    )


def sign_rule_holds(n):
    ring = Ordered(n)
    positive = ring.increasing(n)
    for sign, sizes in product((1, -1), (positive, [ring.zero, *positive[1:]])):
        for values in permutations([sign * size for size in sizes]):
            for exponents in permutations(range(5), n):
                actual = ring.sign(det([[x**k for k in exponents] for x in values]))
                if vandermonde.sign_by_order(boxed(ring, values), exponents) != actual:
                    return False
    return True


@pytest.fixture
def polynomial_signs(monkeypatch):
    def sign(x):
        return x.ring.sign(x.value) if isinstance(x, Boxed) else (x > 0) - (x < 0)

    monkeypatch.setattr(vandermonde, "sign", sign)


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_quotient_is_a_sum_of_monomials(n):
    assert quotient_holds(n)


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_any_basis(n):
    assert any_basis_holds(n)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_sign_by_order(n, polynomial_signs):
    assert sign_rule_holds(n)


def test_counterexample_with_mixed_signs():
    """λ = (−x − y, x) for any x, y > 0."""
    ring = Ordered(2)
    x, y = ring.vector(2)
    b, once, twice = orbit(diagonal(ring, [-x - y, x]), [[ring.one] * 2], 3)
    assert (ring.sign(det([b, once])), ring.sign(det([b, twice]))) == (1, -1)


def test_counterexample_with_complex_eigenvalues():
    """λ = x ± i(2x + y) for any x, y > 0: three steps turn b by more than π."""
    ring = Ordered(2)
    x, y = ring.vector(2)
    b, once, _, thrice = orbit([[x, -2 * x - y], [2 * x + y, x]], [[ring.one, ring.zero]], 4)
    assert (ring.sign(det([b, once])), ring.sign(det([b, thrice]))) == (1, -1)


def test_control_exponents_in_reverse(mutate):
    mutate(vandermonde.determinant, "for k in exponents", "for k in exponents[::-1]")
    assert not quotient_holds(3)


def test_control_columns_off_by_one():
    assert not any_basis_holds(2, offset=1)


def test_control_wrong_degree_for_negative_eigenvalues(mutate, polynomial_signs):
    mutate(vandermonde.sign_by_order, "n * (n - 1)", "n * (n + 1)")
    assert not sign_rule_holds(3)
