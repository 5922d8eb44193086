"""Theorem 2: the sums of minors obey w_S ← w_S + Σ_j (−1)^(|S|+j)·g_{S_j}·w_{S∖S_j}.

Covers n ≤ 4.

- Basis-free. On n + 2 columns of indeterminates, `minors.extend` gives the enumerated sum for every
  set of rows S after every column. Each term of either side draws on at most n columns, and a zero
  column changes neither side. So n columns already prove it for every N.
- Eigenvalues. For A = diag(λ) and b = β, `minors.signed_sums` is Πβ_i times the paper's V_N^λ, both
  as enumerated and by the paper's recursion (20), for N ≤ n + 3.
- The two agree. For the companion pair, where P_n = I, the sum is V_N^λ over the Vandermonde
  product, for N ≤ n + 3.

Not established here: that the signed sum is ± the volume. That is Lemma 1.
"""

from itertools import islice
from math import prod

import pytest

from exactzono.methods import minors
from proofs.definitions import (
    characteristic,
    companion,
    diagonal,
    minor_sum,
    power_sum,
    vandermonde,
    without,
)
from proofs.rings import Polynomials


def papers_recursion(values, steps):
    n = len(values)
    if not n or not steps:
        return int(not n)
    return papers_recursion(values, steps - 1) + sum(
        (-1) ** (n + j) * value ** (steps - 1) * papers_recursion(without(values, j - 1), steps - 1)
        for j, value in enumerate(values, start=1)
    )


def basis_free_holds(n):
    ring = Polynomials(n * (n + 2))
    columns, sums = ring.vectors(n + 2, n), minors.start(ring, n)
    for m, column in enumerate(columns, start=1):
        sums = minors.extend(sums, column)
        for rows, total in sums.items():
            if total != minor_sum([[g[i] for i in rows] for g in columns[:m]], len(rows)):
                return False
    return len(sums) == 2**n


def first_sums(ring, A, b):
    return enumerate(islice(minors.signed_sums(ring, A, b), len(A) + 3), start=1)


def eigenvalue_form_holds(n):
    ring = Polynomials(2 * n)
    values, gains = ring.vectors(2, n)
    return all(
        total / prod(gains) == power_sum(values, steps) == papers_recursion(values, steps)
        for steps, total in first_sums(ring, diagonal(ring, values), gains)
    )


def forms_agree(n):
    ring = Polynomials(n)
    values = ring.vector(n)
    return all(
        total * vandermonde(values) == power_sum(values, steps)
        for steps, total in first_sums(ring, *companion(ring, characteristic(ring, values)))
    )


CHECKS = [basis_free_holds, eigenvalue_form_holds, forms_agree]


@pytest.mark.parametrize("n", [1, 2, 3, 4])
@pytest.mark.parametrize("holds", CHECKS)
def test_recursion(holds, n):
    assert holds(n)


@pytest.mark.parametrize("holds", CHECKS)
def test_control_sign_that_ignores_the_size(holds, mutate):
    mutate(minors.extend, "(len(rows) + j) % 2", "(1 + j) % 2")
    assert not holds(3)
