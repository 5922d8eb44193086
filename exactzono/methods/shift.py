"""Corollary 1: V_N = (1 + d)·V_{N−1} − d·V_{N−2} + (the subsets that touch both end blocks).

Shifting a subset by one block multiplies its determinant by det A, and d = |det A|. The recursion
holds from N = 2, with V₀ = 0 and V₁ summed directly. Valid for every pair; N^(n−1) determinants.
"""

from collections.abc import Iterator
from itertools import combinations, product
from typing import Any

from exactzono.arithmetic.domains import Arithmetic, Matrix, Vector
from exactzono.methods import determinants, krylov


def end_subsets(first: Matrix, middle: Matrix, last: Matrix, states: int) -> Iterator[Matrix]:
    """The n-subsets with j ≥ 1 generators from the first block and k ≥ 1 from the last."""
    for j, k in product(range(1, min(len(first), states) + 1), repeat=2):
        if j + k <= states:
            for head, tail in product(combinations(first, j), combinations(last, k)):
                for inner in combinations(middle, states - j - k):
                    yield head + inner + tail


def volumes(arithmetic: Arithmetic, A: Matrix, inputs: Matrix) -> Iterator[Any]:
    """V₁, V₂, … without end. `inputs` holds the columns of B."""
    states = len(A)
    d = arithmetic.magnitude(arithmetic.det(A))
    blocks = krylov.blocks(arithmetic, A, inputs)
    first = next(blocks)
    middle: list[Vector] = []
    zero = arithmetic.magnitude(arithmetic.zero)
    before, current = zero, determinants.volume(arithmetic, first, states)
    yield current
    for last in blocks:
        subsets = end_subsets(first, middle, last, states)
        ends = sum((arithmetic.magnitude(arithmetic.det(subset)) for subset in subsets), zero)
        before, current = current, (1 + d) * current - d * before + ends
        yield current
        if states > 2:  # in the plane no subset has room for a middle generator
            middle.extend(last)
