"""The Jordan pair: its det P_n is the confluent Vandermonde product Π_{i<j}(λ_j − λ_i)^(m_i m_j).

Covers every list of multiplicities with n ≤ 5. `jordan.pair` has that determinant, up to the sign
that negating A brings, and `jordan.vandermonde` is its `Formal` absolute value.

For n ≤ 4 and exponents under n + 2, each minor of the Jordan pair is that determinant times the
same minor of the companion pair, whose P_n is I. So the volume of a pair with these eigenvalues is
|det P_n| / `jordan.vandermonde` times the Jordan pair's.

Not established: the enclosures of the roots and the ball arithmetic, for which polynomials stand
in. `jordan.pair` runs its branch for real roots; the other builds the same matrix on complex balls.
"""

from itertools import combinations
from math import prod
from types import SimpleNamespace

import pytest

from exactzono.methods import jordan
from proofs.definitions import characteristic, companion, compositions, det, orbit
from proofs.rings import Formal, boxed


def jordan_pair(sizes, monkeypatch, sign=1):
    ring = Formal(25)
    monkeypatch.setattr(jordan, "BALLS", ring)
    monkeypatch.setattr(jordan, "arb", int)
    roots = [(ring.fresh(), m) for m in sizes]
    _, A, b = jordan.pair([(SimpleNamespace(real=x, imag=ring.zero), m) for x, m in roots], sign)
    return ring, roots, orbit(A, [b], len(A) + 2)


def determinant_holds(sizes, monkeypatch, sign=1):
    ring, roots, columns = jordan_pair(sizes, monkeypatch, sign)
    n = sum(sizes)
    krylov = det(columns[:n])
    confluent = prod((y - x) ** (p * q) for (x, p), (y, q) in combinations(roots, 2))
    size = jordan.vandermonde([(boxed(ring, x), m) for x, m in roots])
    signed = sign ** (n * (n - 1) // 2) * confluent
    return krylov == signed and size == abs(boxed(ring, krylov))


def minors_hold(sizes, monkeypatch):
    ring, roots, columns = jordan_pair(sizes, monkeypatch)
    n = sum(sizes)
    A, b = companion(ring, characteristic(ring, [x for x, m in roots for _ in range(m)]))
    krylov, plain = det(columns[:n]), orbit(A, [b], n + 2)
    subsets = zip(combinations(columns, n), combinations(plain, n), strict=True)
    return all(det(ours) == krylov * det(theirs) for ours, theirs in subsets)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("n", range(1, 6))
def test_confluent_vandermonde(n, sign, monkeypatch):
    assert all(determinant_holds(sizes, monkeypatch, sign) for sizes in compositions(n))


@pytest.mark.parametrize("n", range(1, 5))
def test_minors(n, monkeypatch):
    assert all(minors_hold(sizes, monkeypatch) for sizes in compositions(n))


def test_control_wrong_exponent(mutate, monkeypatch):
    mutate(jordan.vandermonde, "(p * q)", "(p + q - 1)")
    assert not determinant_holds((2, 2), monkeypatch)


def test_control_eigenvalues_negated(mutate, monkeypatch):
    mutate(jordan.pair, "A[i][i] = sign", "A[i][i] = -sign")
    assert not minors_hold((2, 1), monkeypatch)
