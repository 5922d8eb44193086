"""Theorem 1 in the plane: Σ|det| over pairs of generators is the zonotope's area.

Covers n = 2 with up to 6 generators. A rotation and a reordering change neither side, and negating
a generator translates the zonotope, so take g_j = x_j·(1, s_j) with x_j > 0 and increasing slopes.
Walk g₁, …, g_m and then −g₁, …, −g_m. Every corner of that polygon is a sum of generators, and
every such sum lies on the inner side of every edge, so the polygon is the zonotope. Its shoelace
area equals `determinants.volume`. Parallel and zero generators follow by continuity.

Not established: n ≥ 3, where the theorem is classical and every other file takes it as given.
"""

from itertools import accumulate, pairwise, product

import pytest

from exactzono.methods import determinants
from proofs.definitions import det, rows_of, scaled, times
from proofs.rings import Ordered


def fan(m):
    ring = Ordered(2 * m + 1)
    offset = ring.unsigned()  # slopes may be negative
    slopes = [offset + s for s in ring.increasing(m)]
    return ring, [[x, x * s] for x, s in zip(ring.vector(m), slopes, strict=True)]


def corners(ring, generators):
    edges, origin = generators + scaled(-1, generators), (ring.zero, ring.zero)
    return list(accumulate(edges, lambda p, g: (p[0] + g[0], p[1] + g[1]), initial=origin))


def polygon_holds_every_sum(ring, generators):
    G = rows_of(generators)
    points = [times(G, choice) for choice in product((0, 1), repeat=len(generators))]
    return all(
        ring.sign(det([[q[0] - p[0], q[1] - p[1]], [x - p[0], y - p[1]]])) >= 0
        for p, q in pairwise(corners(ring, generators))
        for x, y in points
    )


def area_holds(m):
    ring, generators = fan(m)
    shoelace = sum(map(det, pairwise(corners(ring, generators)))) / 2
    # Out of order and partly negated, so that the determinants have both signs.
    mixed = generators[1::2] + scaled(-1, generators[::2])
    return all(determinants.volume(ring, given, 2) == shoelace for given in (generators, mixed))


@pytest.mark.parametrize("m", range(1, 7))
def test_the_polygon_is_the_zonotope(m):
    assert polygon_holds_every_sum(*fan(m))


@pytest.mark.parametrize("m", range(1, 7))
def test_shoelace_area(m):
    assert area_holds(m)


def test_control_edges_out_of_order():
    ring, (first, second, third) = fan(3)
    assert not polygon_holds_every_sum(ring, [second, first, third])


def test_control_without_absolute_values(mutate):
    mutate(determinants.terms, "arithmetic.magnitude(", "(")
    assert not area_holds(3)
