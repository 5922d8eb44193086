"""Continuous time: `integral.interval` is (e^(AT), ∫g, ∫∫_{t<u} (g(t)g(u)ᵀ − g(u)g(t)ᵀ)).

Here g(t) = e^(At)b, and the time T is an indeterminate. For nilpotent A, g is a polynomial and is
integrated term by term.

- For strictly triangular A and any b, all indeterminates, with n ≤ 4: the run is those integrals,
  `zero_order_hold` is the first two, and the runs of T and U join into that of T + U.
- For a chain of n ≤ 6 integrators: the run's Pfaffian is the integral of det[g(t₁), …, g(t_n)] over
  0 < t₁ < … < t_n < T, and both are T^(n(n+1)/2)·Π_{k<n} k!/(2k + 1)!.
- For any A with n ≤ 3: the run agrees with the integrals as a power series, through T⁵.

Not established: the series past T⁵ when A is not nilpotent, and Arb's matrix exponential.
"""

from functools import partial
from math import factorial, prod

import pytest

from exactzono.methods import integral, pfaffian
from proofs.definitions import companion, compose, det, diagonal, scaled, times
from proofs.rings import Polynomials


def series(ring, matrix, terms):
    """The exponential series, cut after this many terms."""
    n = len(matrix)
    total = power = diagonal(ring, [ring.one] * n)
    for k in range(1, terms):
        power = compose(matrix, power)
        total = [[total[i][j] + power[i][j] / factorial(k) for j in range(n)] for i in range(n)]
    return total


def integrals(ring, A, b, time, terms):
    n, t = len(A), ring.fresh()
    g = times(series(ring, scaled(t, A), terms), b)
    s = [ring.integral(x, t, t) for x in g]
    skew = [[ring.integral(s[i] * g[j] - g[i] * s[j], t, time) for j in range(n)] for i in range(n)]
    return series(ring, scaled(time, A), terms), [ring.integral(x, t, time) for x in g], skew


def nilpotent_holds(n):
    ring = Polynomials(n * n + 4)
    A = [[ring.fresh() if j < i else ring.zero for j in range(n)] for i in range(n)]
    b, (T, U) = ring.vector(n), ring.vector(2)
    exponential = partial(integral.nilpotent_exponential, ring)
    first, second, both = (integral.interval(ring, exponential, A, b, t) for t in (T, U, T + U))
    flow, total, skew = integrals(ring, A, b, T, n)
    return (
        first == (flow, total, skew, 1)
        and integral.zero_order_hold(ring, exponential, A, [b], T) == (flow, [tuple(total)])
        and pfaffian.join(ring, first, second) == both
    )


def chain_holds(n):
    ring = Polynomials(n + 1)
    A, b = companion(ring, [ring.one] + [ring.zero] * n)
    *ts, T = ring.vector(n + 1)
    iterated = det([[t**k / factorial(k) for k in range(n)] for t in ts])
    for t, upper in zip(ts, [*ts[1:], T], strict=True):
        iterated = ring.integral(iterated, t, upper)
    known = prod(T ** (k + 1) * factorial(k) / factorial(2 * k + 1) for k in range(n))
    run = integral.interval(ring, partial(integral.nilpotent_exponential, ring), A, b, T)
    return pfaffian.signed_sum(ring, run) == iterated == known


def series_holds(n, terms=6):
    ring = Polynomials(n * n + n + 2)
    A, b, T = ring.vectors(n, n), ring.vector(n), ring.fresh()

    def low_terms(flow, total, skew):
        return [[x % T**terms for x in row] for row in (*flow, total, *skew)]

    run = integral.interval(ring, lambda matrix: series(ring, matrix, terms), A, b, T)
    return low_terms(*run[:3]) == low_terms(*integrals(ring, A, b, T, terms))


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_nilpotent(n):
    assert nilpotent_holds(n)


@pytest.mark.parametrize("n", range(1, 7))
def test_chain_of_integrators(n):
    assert chain_holds(n)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_any_matrix_as_a_series(n):
    assert series_holds(n)


@pytest.mark.parametrize("holds", [nilpotent_holds, chain_holds, series_holds])
def test_control_block_with_a_wrong_sign(holds, mutate):
    mutate(integral.interval, "[-x for x in row]", "[x for x in row]")
    assert not holds(2)
