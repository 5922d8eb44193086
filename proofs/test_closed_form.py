"""The closed form: Σ minors of P_N = det[(A^(j−1) − A^(N+n−j))b]_{j=1…n} / (p(1)·J).

Covers every N ≥ 0 for n ≤ 5. Take A = diag(λ) and b = 1, and let an indeterminate z_i stand for
λ_i^N. Form the quotient for every subset of the eigenvalues, over one common denominator. At z = 1
these are the sums over no columns. Theorem 2's step with the column z turns them into the same
quotients at λz. By induction they are the sums of minors at every N.

Any controllable pair with distinct eigenvalues is similar to that one, and both sides scale by the
determinant of the change of basis. Cleared of its denominator the identity is polynomial in A and
b, so it holds for all pairs. As a direct check it is also run on the companion pair of an
indeterminate polynomial, for n ≤ 4 and N ≤ n + 3, in the integer form A^N = power/scale.

Not established: any value where p(1)·J = 0, as the identity then reads 0 = 0; and the signs, which
are Lemma 1's.
"""

import pytest

from exactzono.methods import closed_form, minors, product
from proofs.definitions import (
    characteristic,
    companion,
    diagonal,
    minor_sum,
    orbit,
    rows_of,
    scaled,
)
from proofs.rings import Polynomials


def quotients(ring, values, powers):
    """The closed form of each subset of the eigenvalues, times the denominator of them all."""
    common, result = product.denominator(ring, characteristic(ring, values)), {}
    for rows in minors.start(ring, len(values)):
        own = [values[i] for i in rows]
        columns = [[x**k for x in own] for k in range(len(own))]
        top = closed_form.numerator(ring, columns, diagonal(ring, [powers[i] for i in rows]))
        result[rows] = top * (common / product.denominator(ring, characteristic(ring, own)))
    return result


def start_holds(n):
    ring = Polynomials(n)
    sums = quotients(ring, ring.vector(n), [ring.one] * n)
    return sums == {rows: sums[()] * total for rows, total in minors.start(ring, n).items()}


def step_holds(n):
    ring = Polynomials(2 * n)
    values, z = ring.vectors(2, n)
    later = [x * power for x, power in zip(values, z, strict=True)]
    return minors.extend(quotients(ring, values, z), z) == quotients(ring, values, later)


def companion_holds(n, steps):
    ring = Polynomials(n + 1)
    coefficients, q = [ring.one, *ring.vector(n)], ring.fresh()
    A, b = companion(ring, coefficients)
    columns = orbit(A, [b], steps + n)
    power = rows_of(columns[steps:])  # A^N·P_n, and P_n = I
    top = closed_form.numerator(ring, columns[:n], scaled(q, power), q)
    return top == q**n * product.denominator(ring, coefficients) * minor_sum(columns[:steps], n)


@pytest.mark.parametrize("n", range(1, 6))
def test_every_horizon(n):
    assert start_holds(n)
    assert step_holds(n)


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_companion_pair_with_a_scale(n):
    assert all(companion_holds(n, steps) for steps in range(n + 4))


def test_control_wrong_sign(mutate):
    mutate(closed_form.numerator, "scale * x - y", "scale * x + y")
    assert not start_holds(3)


def test_control_late_columns_not_reversed(mutate):
    mutate(closed_form.numerator, "reversed(krylov)", "krylov")
    assert not step_holds(3)


def test_control_scale_on_the_wrong_term(mutate):
    mutate(closed_form.numerator, "scale * x - y", "x - scale * y")
    assert not companion_holds(2, 3)
