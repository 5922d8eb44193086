"""Corollary 1: V_N = (1 + d)·V_{N−1} − d·V_{N−2} + Σ|det| over subsets that touch both end blocks.

Covers n ≤ 3 and r ≤ 2. The argument has two steps, and then the whole is checked.

1. The partition. With one indeterminate for each column a subset is a monomial, so a family of
   subsets is a polynomial. All = (no last block) + (no first) − (neither) + `shift.end_subsets`,
   for 2 ≤ N ≤ 6.
2. The shift. det[Ag₁, …, Ag_n] = det A·det[g₁, …, g_n] for indeterminate A and g, so at any N.
3. `shift.volumes` equals Σ|det| from N = 1 to the listed horizon, for A and B of indeterminates and
   with `Formal` absolute values, so for every real pair, singular or not.

Not established: the partition beyond N = 6, which is inclusion and exclusion.
"""

from itertools import combinations, islice
from math import prod

import pytest

from exactzono.methods import krylov, shift
from proofs.definitions import det, orbit, volume
from proofs.rings import Formal, Polynomials


def partition_holds(n, r, steps):
    x = Polynomials(r * steps).vector(r * steps)

    def family(columns):
        return sum(map(prod, combinations(columns, n)))

    ends = sum(map(prod, shift.end_subsets(x[:r], x[r:-r], x[-r:], n)))
    return family(x) == family(x[:-r]) + family(x[r:]) - family(x[r:-r]) + ends


def shift_holds(n, blocks=1):
    ring = Polynomials(2 * n * n)
    A, columns = ring.vectors(n, n), ring.vectors(n, n)
    shifted = krylov.generators(ring, A, columns, blocks + 1)[-n:]
    return det(shifted) == det(A) * det(columns)


def recursion_holds(n, r, last):
    ring = Formal(70)
    A, B = ring.vectors(n, n), ring.vectors(r, n)
    expected = [volume(ring, orbit(A, B, steps), n) for steps in range(1, last + 1)]
    return list(islice(shift.volumes(ring, A, B), last)) == expected


@pytest.mark.parametrize("r", [1, 2])
@pytest.mark.parametrize("n", [1, 2, 3])
def test_partition(n, r):
    assert all(partition_holds(n, r, steps) for steps in range(2, 7))


@pytest.mark.parametrize("n", [1, 2, 3])
def test_shift(n):
    assert shift_holds(n)


@pytest.mark.parametrize(
    ("n", "r", "last"), [(1, 1, 6), (1, 2, 6), (2, 1, 6), (2, 2, 5), (3, 1, 5), (3, 2, 4)]
)
def test_recursion(n, r, last):
    assert recursion_holds(n, r, last)


def test_control_partition_without_the_subsets_that_skip_the_middle(mutate):
    mutate(shift.end_subsets, "j + k <= states", "j + k < states")
    assert not partition_holds(3, 2, 4)


def test_control_shift_by_two_blocks():
    assert not shift_holds(2, blocks=2)


def test_control_recursion_with_a_wrong_sign(mutate):
    mutate(shift.volumes, "- d * before", "+ d * before")
    assert not recursion_holds(2, 1, 6)
