"""The planar sweep: in order of slope, Σ_{i<j}|v_i × v_j| = Σ_j y_j·(x before j − x after j).

A vector is zero, upright (0, ±h), or ±x·(1, s) with x > 0. Fixing each vector's kind and the order
of the slopes fixes the sign of every cross product, so each case is one polynomial identity, and
the cases together cover all real vectors. Equal slopes lie on the boundary of a case for either
order, so ties may be broken either way.

Covers `plane.area` and the Fenwick tree of `plane.growing_areas` in every case for up to 4 vectors,
and for 10 vectors in the orders j ↦ aj mod 11, which reach the tree's fourth level.

Not established: `plane.slope_order`, whose integer keys are no polynomial. An exact comparison of
slopes stands in for it. Nor is the same sum on machine words, in `words.py`.
"""

from functools import cmp_to_key
from itertools import permutations, product

import pytest

from exactzono.methods.sweep import plane
from proofs.definitions import det, rows_of
from proofs.rings import Ordered, boxed


@pytest.fixture(autouse=True)
def exact_slope_order(monkeypatch):
    def slope_order(xs, ys):
        def compare(i, j):
            return -1 if ys[i] * xs[j] < ys[j] * xs[i] else 1

        return sorted(range(len(xs)), key=cmp_to_key(compare))

    monkeypatch.setattr(plane, "slope_order", slope_order)


SLOPED = {"right": 1, "left": -1}
UPRIGHT = {"up": 1, "down": -1, "zero": 0}


def every_case(m):
    for kinds in product([*SLOPED, *UPRIGHT], repeat=m):
        for ranks in permutations(range(sum(kind in SLOPED for kind in kinds))):
            yield kinds, ranks


def sweep_holds(kinds, ranks):
    ring = Ordered(2 * len(kinds) + 1)
    offset = ring.unsigned()  # slopes may be negative
    slopes = map(ring.increasing(len(ranks)).__getitem__, ranks)
    vectors = []
    for kind, x in zip(kinds, ring.vector(len(kinds)), strict=True):
        if kind in SLOPED:
            vectors.append([SLOPED[kind] * x, SLOPED[kind] * x * (offset + next(slopes))])
        else:
            vectors.append([ring.zero, UPRIGHT[kind] * x])
    added = [
        sum((ring.magnitude(det([u, v])) for u in vectors[:j]), ring.zero)
        for j, v in enumerate(vectors)
    ]
    xs, ys, added = boxed(ring, [*rows_of(vectors), added])
    return plane.area(xs, ys) == sum(added) and list(plane.growing_areas(xs, ys)) == added


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_every_case(m):
    assert all(sweep_holds(*case) for case in every_case(m))


@pytest.mark.parametrize("a", range(1, 11))
def test_ten_vectors(a):
    assert sweep_holds(["right", "left"] * 5, [a * j % 11 - 1 for j in range(1, 11)])


@pytest.mark.parametrize(
    ("function", "right", "wrong"),
    [
        (plane.area, "upright - sum(ys)", "upright + sum(ys)"),
        (plane.growing_areas, "node & node - 1", "node - 1"),
    ],
)
def test_control(function, right, wrong, mutate):
    mutate(function, right, wrong)
    assert not all(sweep_holds(*case) for case in every_case(3))
