"""Theorem 3 without eigenvalues: V_∞ = |det P_n| / (p(1)·J), with J the Jury determinant.

Covers n ≤ 6. With the coefficients of p = Π(z − λ_i), `product.jury` is Π_{i<j}(1 − λ_iλ_j), and
`product.denominator` is the denominator of Φ. The numerator of Φ is the Vandermonde product, which
is det P_n for A = diag(λ) and b = 1, and a change of basis scales det P_n and the volume alike.

Not established by computation: repeated eigenvalues, which follow by continuity.
"""

from itertools import combinations
from math import prod

import pytest

from exactzono.methods import product
from proofs.definitions import characteristic, det
from proofs.rings import Polynomials


def jury_holds(n):
    ring = Polynomials(n)
    values = ring.vector(n)
    # Eliminating in the coefficients, and substituting after, keeps the polynomials short.
    generic, vieta = [ring.one, *values], characteristic(ring, values)[1:]
    jury = product.jury(ring, generic).compose(*vieta)
    denominator = product.denominator(ring, generic).compose(*vieta)
    krylov = det([[x**k for x in values] for k in range(n)])
    pairs = prod(1 - x * y for x, y in combinations(values, 2))
    return jury == pairs and (krylov, denominator) == product.eigenvalue_form(ring, values)


@pytest.mark.parametrize("n", range(1, 7))
def test_jury(n):
    assert jury_holds(n)


def test_control_index_off_by_one(mutate):
    mutate(product.jury, "2 * size - i - j", "2 * size - i - j + 1")
    assert not jury_holds(3)
