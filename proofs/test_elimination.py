"""`Arithmetic.det` is the determinant, and `Arithmetic.pfaffian` the Pfaffian.

Covers determinants of size ≤ 5 and Pfaffians of size ≤ 8, on matrices of indeterminates, under
every sequence of pivots. A run on numbers follows one such sequence and divides only by its pivots,
which are not zero, so it is an instance of one of these identities, or else it stops at a zero
column. That exit is checked on every pattern of zero entries (size 3, and 4 for the Pfaffian).

Not established: larger sizes, and the determinant that balls take from Arb.
"""

from itertools import combinations, product

import pytest

from exactzono.arithmetic.domains import Arithmetic
from proofs.definitions import det, without
from proofs.rings import Polynomials


class Scripted(Polynomials):
    """Takes its pivots from `script`."""

    def pivot(self, candidates):
        return self.script.pop(0)


def matchings(skew):
    """The Pfaffian: pair the first index with each other one in turn."""
    if not skew:
        return 1
    rest = [row[1:] for row in skew[1:]]
    return sum(
        (-1) ** j * entry * matchings([without(row, j) for row in without(rest, j)])
        for j, entry in enumerate(skew[0][1:])
    )


def results(ring, eliminate, matrix, choices):
    for script in product(*map(range, choices)):
        ring.script = list(script)
        yield eliminate(matrix)


def det_holds(n):
    ring = Scripted(n * n)
    matrix = ring.vectors(n, n)
    expected = det(matrix)
    return all(value == expected for value in results(ring, ring.det, matrix, range(n, 1, -1)))


def pfaffian_holds(size):
    ring = Scripted(size * size // 2)
    skew = ring.skew(size)
    expected, choices = matchings(skew), range(size - 1, 0, -2)
    return all(value == expected for value in results(ring, ring.pfaffian, skew, choices))


@pytest.mark.parametrize("n", range(6))
def test_det(n):
    assert det_holds(n)


@pytest.mark.parametrize("size", [0, 2, 4, 6, 8])
def test_pfaffian(size):
    assert pfaffian_holds(size)


def test_det_with_zero_entries():
    ring = Polynomials(9)
    for entries in product(*((ring.zero, x) for x in ring.vector(9))):
        matrix = [entries[:3], entries[3:6], entries[6:]]
        assert ring.det(matrix) == det(matrix)


def test_pfaffian_with_zero_entries():
    ring, skew = Polynomials(6), [[0] * 4 for _ in range(4)]
    for entries in product(*((ring.zero, x) for x in ring.vector(6))):
        for (i, j), entry in zip(combinations(range(4), 2), entries, strict=True):
            skew[i][j], skew[j][i] = entry, -entry
        assert ring.pfaffian(skew) == matchings(skew)


def test_control_det_counts_a_move_as_one_swap(mutate):
    mutate(Arithmetic.det, "index % 2 == 1", "index > 0")
    assert not det_holds(3)


def test_control_pfaffian_with_a_wrong_sign(mutate):
    mutate(Arithmetic.pfaffian, "+ first[j] * second[i]", "- first[j] * second[i]")
    assert not pfaffian_holds(4)
