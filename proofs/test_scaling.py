"""How V = Σ|det| scales: under a change of basis, with the bounds, and between the two regions.

    V(WG) = |det W|·V(G)
    V(G·diag(w)) = Σ_S Π_{i∈S}|w_i|·|det G_S|, which is 2ⁿV(G) for [−1, 1]    (the paper's (9))
    V_N(A⁻¹, A⁻¹B) = |det A|^(−N)·V_N(A, B)                                   (the paper's (8))

Covers n ≤ 3 with every entry an indeterminate, and `Formal` absolute values, so all signs. The
first two laws act on one subset at a time, so they hold for any number of generators. The third is
checked at the listed horizons, with A⁻¹ = adj A / det A and denominators cleared.

Not established: that the planner applies these factors; the tests of the public classes do that.
"""

from itertools import combinations
from math import prod

import pytest

from exactzono.methods import determinants, krylov
from proofs.definitions import adjugate, det, orbit, scaled, times, volume
from proofs.rings import Formal


def basis_law_holds(n, power=1):
    ring = Formal(50)
    W, G = ring.vectors(n, n), ring.vectors(n + 2, n)
    moved = determinants.volume(ring, [times(W, g) for g in G], n)
    return moved == ring.magnitude(det(W)) ** power * volume(ring, G, n)


def width_law_holds(n, offset=0):
    ring, m = Formal(50), n + 2
    widths, G = ring.vector(m), ring.vectors(m, n)
    wide = [[w * x for x in g] for w, g in zip(widths, G, strict=True)]
    return determinants.volume(ring, wide, n) == sum(
        prod(ring.magnitude(widths[i - offset]) for i in S) * ring.magnitude(det([G[i] for i in S]))
        for S in combinations(range(m), n)
    )


def region_law_holds(n, r, steps, offset=0):
    ring = Formal(50)
    A, B = ring.vectors(n, n), ring.vectors(r, n)
    delta = det(A)
    # Block k of the controllable region is A^(−k−1)B; each is taken times (det A)^N.
    backward = orbit(adjugate(A), B, steps + 1)[r:]
    cleared = [scaled(delta ** (steps - 1 - i // r), [g])[0] for i, g in enumerate(backward)]
    reachable = determinants.volume(ring, krylov.generators(ring, A, B, steps), n)
    d = ring.magnitude(delta)
    return d ** (steps - offset) * volume(ring, cleared, n) == d ** (n * steps) * reachable


@pytest.mark.parametrize("n", [1, 2, 3])
def test_change_of_basis(n):
    assert basis_law_holds(n)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_widths_of_the_bounds(n):
    assert width_law_holds(n)


@pytest.mark.parametrize(
    ("n", "r", "steps"), [(1, 2, 4), (2, 1, 2), (2, 1, 5), (2, 2, 3), (3, 1, 3), (3, 2, 2)]
)
def test_controllable_region(n, r, steps):
    assert region_law_holds(n, r, steps)


def test_control_basis_with_a_wrong_power():
    assert not basis_law_holds(2, power=2)


def test_control_width_of_the_wrong_generator():
    assert not width_law_holds(2, offset=1)


def test_control_region_with_one_step_less():
    assert not region_law_holds(2, 1, 2, offset=1)
