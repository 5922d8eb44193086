"""Runs of steps join associatively, and the join of two runs is the run of all their columns.

A run with scale q stands for (A^L, s, K) = (power/q, total/q, skew/q²). The scales here are
indeterminates, so the integer form is covered, and q = 1 is the plain form.

- Meaning, n ≤ 4. Joining the runs of columns G and H gives the run of [G, P₁H]. Each term of s and
  K draws on at most two columns, so two in each run settle runs of any length.
- Associativity, n ≤ 4, with every entry of three runs an indeterminate.
- `one_step`, `repeat` and `runs` give the run of P_N for the pair (A/q, b), at each N ≤ 8 for
  n = 2 and each N ≤ 4 for n = 3, and across gaps between horizons.

Not established: the schedule of squarings at longer horizons. By associativity, any schedule that
adds up to N gives the same run.
"""

import pytest

from exactzono.methods import pfaffian
from exactzono.methods.pfaffian import Run
from proofs.definitions import compose, diagonal, orbit, scaled, sums_of, times
from proofs.rings import Polynomials


def run_of(ring, power, columns, scale):
    return Run(scaled(scale, power), *sums_of(ring, scaled(scale, columns), len(power)), scale)


def meaning_holds(n):
    ring = Polynomials(2 * n * n + 4 * n + 2)
    (P, G, p), (Q, H, q) = ((ring.vectors(n, n), ring.vectors(2, n), ring.fresh()) for _ in "12")
    whole = run_of(ring, compose(P, Q), G + [times(P, h) for h in H], p * q)
    return pfaffian.join(ring, run_of(ring, P, G, p), run_of(ring, Q, H, q)) == whole


def associativity_holds(n):
    ring = Polynomials(6 * n * n + 3)
    x, y, z = (Run(ring.vectors(n, n), ring.vector(n), ring.skew(n), ring.fresh()) for _ in "xyz")
    left = pfaffian.join(ring, pfaffian.join(ring, x, y), z)
    return left == pfaffian.join(ring, x, pfaffian.join(ring, y, z))


def horizons_hold(n, horizons):
    ring = Polynomials(n * n + n + 1)
    A, b, q = ring.vectors(n, n), ring.vector(n), ring.fresh()
    powers = [diagonal(ring, [ring.one] * n)]
    for _ in range(horizons[-1]):
        powers.append(compose(A, powers[-1]))
    found = pfaffian.runs(ring, pfaffian.one_step(ring, scaled(q, A), b, q), horizons)
    return list(found) == [run_of(ring, powers[N], orbit(A, [b], N), q**N) for N in horizons]


@pytest.mark.parametrize("n", [1, 2, 3, 4])
@pytest.mark.parametrize("holds", [meaning_holds, associativity_holds])
def test_join(holds, n):
    assert holds(n)


@pytest.mark.parametrize(("n", "last"), [(1, 8), (2, 8), (3, 4)])
def test_squaring(n, last):
    assert all(horizons_hold(n, [steps]) for steps in range(1, last + 1))
    assert horizons_hold(n, [1, 2, last])


def test_control_cross_term_with_a_wrong_sign(mutate):
    mutate(pfaffian.join, "- t[i] * s[j]", "+ t[i] * s[j]")
    assert not meaning_holds(2)
    assert not associativity_holds(2)


def test_control_scale_not_squared(mutate):
    mutate(pfaffian.join, "second.scale * second.scale", "second.scale")
    assert not meaning_holds(2)


def test_control_leading_bit_read_twice(mutate):
    mutate(pfaffian.repeat, "[3:]", "[2:]")
    assert not horizons_hold(2, [2])
