"""The signed sum of all n×n minors as one Pfaffian, in O(log N) matrix products.

With s = Σ g_k and K = Σ_{k<l}(g_k g_lᵀ − g_l g_kᵀ), the sum is Pf K for even n and Pf of K bordered
by s for odd n (minor summation). It is ± the volume when all minors have one sign. Runs of steps
join associatively, so a long run is built by squaring. There are no singular cases.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from exactzono.arithmetic.domains import Arithmetic, Matrix, Scalar, Vector, transpose


class Run(NamedTuple):
    """L consecutive steps: A^L = power/scale, s = total/scale and K = skew/scale².

    The scale keeps exact runs in integers, so no gcd is taken; in other arithmetics it is 1.
    """

    power: Matrix
    total: Vector
    skew: Matrix
    scale: Scalar


def one_step(arithmetic: Arithmetic, A: Matrix, b: Vector, scale: Scalar = None) -> Run:
    """The run of one step of the pair (A/scale, b)."""
    scale = arithmetic.one if scale is None else scale
    zeros = [[arithmetic.zero] * len(A) for _ in A]
    return Run(A, [scale * entry for entry in b], zeros, scale)


def join(arithmetic: Arithmetic, first: Run, second: Run) -> Run:
    """(P₁P₂, s₁ + t, K₁ + P₁K₂P₁ᵀ + s₁tᵀ − t s₁ᵀ) with t = P₁s₂."""
    power, square = first.power, second.scale * second.scale
    s = [second.scale * entry for entry in first.total]
    t = arithmetic.apply(power, second.total)
    moved = arithmetic.multiply(arithmetic.multiply(power, second.skew), transpose(power))
    skew = [[arithmetic.zero] * len(s) for _ in s]
    for j in range(len(s)):
        for i in range(j):
            skew[i][j] = square * first.skew[i][j] + moved[i][j] + s[i] * t[j] - t[i] * s[j]
            skew[j][i] = -skew[i][j]
    total = [x + y for x, y in zip(s, t, strict=True)]
    return Run(arithmetic.multiply(power, second.power), total, skew, first.scale * second.scale)


def repeat(arithmetic: Arithmetic, run: Run, times: int) -> Run:
    """`run` joined to itself, for `times` ≥ 1."""
    result = run
    for bit in bin(times)[3:]:
        result = join(arithmetic, result, result)
        if bit == "1":
            result = join(arithmetic, run, result)  # the short run first: its power multiplies
    return result


def runs(arithmetic: Arithmetic, step: Run, horizons: Iterable[int]) -> Iterator[Run]:
    """The run of each of the increasing horizons ≥ 1, each built on the one before."""
    run, reached = None, 0
    for horizon in horizons:
        gap = repeat(arithmetic, step, horizon - reached)
        run, reached = gap if run is None else join(arithmetic, gap, run), horizon
        yield run


def of_columns(arithmetic: Arithmetic, columns: Matrix, states: int) -> Scalar:
    """The sum of the n×n minors of any matrix."""
    total = [arithmetic.zero] * states
    skew = [[arithmetic.zero] * states for _ in total]
    for g in columns:
        for i, j in combinations(range(states), 2):
            skew[i][j] = skew[i][j] + total[i] * g[j] - g[i] * total[j]
            skew[j][i] = -skew[i][j]
        total = [x + y for x, y in zip(total, g, strict=True)]
    return signed_sum(arithmetic, Run([], total, skew, arithmetic.one))


def signed_sum(arithmetic: Arithmetic, run: Run) -> Scalar:
    """The sum of the run's n×n minors, times scaleⁿ."""
    if len(run.total) % 2 == 0:
        return arithmetic.pfaffian(run.skew)
    bordered = [[*row, entry] for row, entry in zip(run.skew, run.total, strict=True)]
    return arithmetic.pfaffian([*bordered, [*(-entry for entry in run.total), arithmetic.zero]])
