"""The sweep's recurrence: I_k = d·I_{k−1} + C_k and V_N = I_0 + … + I_{N−1}, with d = |det A|.

C_k is Σ|det| over the subsets whose first generator is in block 0 and whose last is in block k.

Covers n ≤ 3 and r ≤ 2, to the listed horizons. With C_k enumerated, `pair.volumes` equals Σ|det|
for A and B of indeterminates and `Formal` absolute values, so for every real pair. In its integer
form, with d/q for d and every C_k times q^N, it gives q^N times the same volumes.

Not established: longer horizons, and V_∞ = ΣC_k/(1 − d), which is the sum of the recurrence.
"""

import pytest

from exactzono.methods.sweep import pair
from proofs.definitions import det, orbit, spanning_sums, volume
from proofs.rings import Formal, boxed


def recurrence_holds(n, r, last):
    ring = Formal(70)
    A, B, q = ring.vectors(n, n), ring.vectors(r, n), ring.fresh()
    columns, d = orbit(A, B, last), ring.magnitude(det(A))
    sums = spanning_sums(ring, columns, r)
    expected = [volume(ring, columns[: r * steps], n) for steps in range(1, last + 1)]
    scaled = pair.volumes(*boxed(ring, [q * d, [q**last * c for c in sums], q]))
    return list(pair.volumes(d, sums)) == expected == [v.value / q**last for v in scaled]


@pytest.mark.parametrize(
    ("n", "r", "last"), [(1, 1, 6), (1, 2, 6), (2, 1, 6), (2, 2, 5), (3, 1, 5), (3, 2, 3)]
)
def test_recurrence(n, r, last):
    assert recurrence_holds(n, r, last)


def test_control_wrong_sign(mutate):
    mutate(pair.volumes, "+ spanning", "- spanning")
    assert not recurrence_holds(2, 1, 6)


def test_control_scale_not_divided_out(mutate):
    mutate(pair.volumes, " // scale", "")
    assert not recurrence_holds(2, 1, 6)
