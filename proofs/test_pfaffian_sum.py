"""Minor summation: the sum of all n×n minors is Pf K, or for odd n the Pfaffian of K bordered by s.

Here s = Σg_k and K = Σ_{k<l}(g_k g_lᵀ − g_l g_kᵀ). Covers n ≤ 6, for any number of columns: both
sides have degree n, so each term draws on at most n columns, and a zero column changes neither
side. The check on n columns of indeterminates therefore settles every N. For n ≤ 5 it is also run
on n − 1 and n + 1 columns.

A run that carries a scale q holds q·s and q²·K, and its sum is qⁿ times as large.

Not established here: that the signed sum is ± the volume. That is Lemma 1.
"""

import pytest

from exactzono.methods import pfaffian
from proofs.definitions import minor_sum, sums_of
from proofs.rings import Polynomials


def summation_holds(n, m):
    ring = Polynomials(n * m + 1)
    columns, q = ring.vectors(m, n), ring.fresh()
    run = pfaffian.Run(None, *sums_of(ring, [[q * x for x in g] for g in columns], n), q)
    return pfaffian.signed_sum(ring, run) == q**n * minor_sum(columns, n)


@pytest.mark.parametrize("n", range(1, 7))
def test_every_horizon(n):
    assert summation_holds(n, n)


@pytest.mark.parametrize("n", range(1, 6))
def test_fewer_and_more_columns(n):
    assert summation_holds(n, n - 1)
    assert summation_holds(n, n + 1)


def test_control_border_with_a_wrong_sign(mutate):
    mutate(pfaffian.signed_sum, "[*row, entry]", "[*row, -entry]")
    assert not summation_holds(3, 3)
