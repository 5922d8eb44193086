"""The two absolute values that the other files trust assume no more than they say."""

import pytest

from proofs.rings import Formal, Ordered


def test_formal_magnitudes_multiply_and_forget_only_the_overall_sign():
    ring = Formal(8)
    x, y = ring.vector(2)
    size = ring.magnitude
    assert size(3 * (y * y - x * x)) == 3 * size(x - y) * size(x + y)
    assert size(x) not in (x, -x, size(y))
    assert size(x + y) not in (size(x - y), size(x) + size(y))


def test_ordered_refuses_a_sign_that_is_not_evident():
    ring = Ordered(3)
    x, y, free = ring.fresh(), ring.fresh(), ring.unsigned()
    assert [ring.sign(value) for value in (x + y, -x * y, x - x)] == [1, -1, 0]
    for value in (x - y, x + free):
        with pytest.raises(ArithmeticError):
            ring.sign(value)
