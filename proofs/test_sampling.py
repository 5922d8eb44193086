"""Zero-order hold multiplies |det P_n| / (the confluent Vandermonde product) by `sampling_factor`.

That ratio is 1 for the continuous Jordan pair. Sampling turns a block μI + S into
E·Σ_k (S·dt)^k/k! with E = e^(μ·dt), and its input into a vector whose head is h = (E − 1)/μ, or dt
for μ = 0. So the claim is that the sampled pair has

    |det P_n| = `jordan.sampling_factor` · Π_{i<j}|E_i − E_j|^(m_i m_j).

Covers every list of multiplicities with n ≤ 4, with and without the eigenvalue 0. μ, h and dt > 0
are indeterminates, with E = 1 + μh. So are the input's other entries, on which the determinant
does not depend. Absolute values are `Formal`, so μ may be complex, with e^(Re μ·dt) = |E|.

Not established: the exponential's values and the ball arithmetic, for which `Mode` stands in.
"""

from itertools import combinations
from math import factorial, prod
from types import SimpleNamespace

import pytest

from exactzono.methods import jordan
from proofs.definitions import compositions, det, orbit
from proofs.rings import Formal, boxed


class Mode:
    """An eigenvalue μ, with the operations that `sampling_factor` asks of a ball."""

    def __init__(self, ring, dt, zero):
        self._ring, self._dt = ring, boxed(ring, dt)
        self.mu, self.held = (ring.zero, dt) if zero else ring.vector(2)
        self.sampled = 1 + self.mu * self.held
        self.real = RealPart(self._dt, abs(boxed(ring, self.sampled)))

    def is_zero(self):
        return not self.mu

    def __mul__(self, time):
        assert time == self._dt
        return SimpleNamespace(expm1=lambda: self.sampled - 1)

    def __rtruediv__(self, top):
        return boxed(self._ring, top / self.mu)


class RealPart:
    def __init__(self, dt, modulus):
        self._dt, self._modulus = dt, modulus

    def __mul__(self, time):
        assert time == self._dt
        return SimpleNamespace(exp=lambda: self._modulus)


@pytest.fixture(autouse=True)
def no_balls(monkeypatch):
    monkeypatch.setattr(jordan, "arb", int)


def factor_holds(sizes, integrator):
    ring, n = Formal(40), sum(sizes)
    dt = ring.positive()
    modes = [(Mode(ring, dt, integrator and i == 0), m) for i, m in enumerate(sizes)]
    A, b = [[ring.zero] * n for _ in range(n)], []
    for mode, m in modes:
        for i in range(m):
            for k in range(i + 1):
                A[len(b) + i][len(b) + i - k] = mode.sampled * dt**k / factorial(k)
        b += [mode.held, *ring.vector(m - 1)]
    confluent = prod(
        ((x.sampled - y.sampled) ** (p * q) for (x, p), (y, q) in combinations(modes, 2)),
        start=ring.one,
    )
    ratio = abs(boxed(ring, det(orbit(A, [b], n)) / confluent))
    return jordan.sampling_factor(modes, boxed(ring, dt)) == ratio


@pytest.mark.parametrize("integrator", [False, True])
@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_factor(n, integrator):
    assert all(factor_holds(sizes, integrator) for sizes in compositions(n))


def test_control_one_slope_for_each_link(mutate):
    mutate(jordan.sampling_factor, "(m * (m - 1) // 2)", "(m - 1)")
    assert not factor_holds((3,), False)
