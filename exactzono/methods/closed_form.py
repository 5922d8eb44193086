"""The signed sum of all minors as one determinant (the bounded Littlewood identity).

For N ≥ n the sum is det[(A^(j−1) − A^(N+n−j)) b]_{j=1…n} / (p(1)·J), with the denominator of
`product`. It is ± the volume when all minors have one sign, and it is singular where an
eigenvalue, or the product of two, is 1.
"""

from exactzono.arithmetic.domains import Arithmetic, Matrix, Scalar


def numerator(
    arithmetic: Arithmetic, krylov: Matrix, power: Matrix, scale: Scalar = None
) -> Scalar:
    """The determinant times scaleⁿ, from the columns b, Ab, …, A^(n−1)b and A^N = power/scale."""
    scale = arithmetic.one if scale is None else scale
    return arithmetic.det(
        [
            [scale * x - y for x, y in zip(early, arithmetic.apply(power, late), strict=True)]
            for early, late in zip(krylov, reversed(krylov), strict=True)
        ]
    )
