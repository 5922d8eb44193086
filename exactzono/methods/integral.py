"""Continuous time: the run of `pfaffian` with integrals for its sums.

With g(t) = e^(At)b, s = ∫g and K = ∫∫_{t<u} (g(t)g(u)ᵀ − g(u)g(t)ᵀ). Both come from block matrix
exponentials, and such runs join exactly as discrete ones do.
"""

from collections.abc import Callable

from exactzono.arithmetic.domains import Arithmetic, Matrix, Scalar, Vector, transpose
from exactzono.methods.pfaffian import Run

Exponential = Callable[[Matrix], Matrix]


def nilpotent_exponential(arithmetic: Arithmetic, matrix: Matrix) -> Matrix:
    """The exponential series, which ends because the matrix is nilpotent."""
    term: Matrix = arithmetic.identity(len(matrix))
    total = term
    for k in range(1, len(matrix)):
        divisor = arithmetic.number(k)
        term = arithmetic.multiply(term, matrix)
        if all(arithmetic.pivot(row) is None for row in term):
            break
        term = [[arithmetic.divide(entry, divisor) for entry in row] for row in term]
        total = [
            [x + y for x, y in zip(*rows, strict=True)] for rows in zip(total, term, strict=True)
        ]
    return total


def zero_order_hold(
    arithmetic: Arithmetic, exponential: Exponential, A: Matrix, inputs: Matrix, time: Scalar
) -> tuple[Matrix, Matrix]:
    """e^(A·time), and ∫₀^time e^(At)b dt for each column b: the top of exp([[A, B], [0, 0]])."""
    n = len(A)
    top = exponential(_held(arithmetic, A, inputs, time))[:n]
    return [row[:n] for row in top], transpose(top)[n:]


def interval(
    arithmetic: Arithmetic, exponential: Exponential, A: Matrix, b: Vector, time: Scalar
) -> Run:
    """The run of [0, time]. On balls keep ‖A‖·time small, since e^(−A·time) appears, and square."""
    n, zero = len(A), arithmetic.zero
    held = _held(arithmetic, A, [b], time)
    # With H = [[A, b], [0, 0]], the last column of e^(Hu) is (s(u), 1). So ∫ s(u)g(u)ᵀ du is the
    # top of ∫ e^(Hu) e_{n+1} bᵀ e^(Aᵀu) du, which is e^(H·time) times the upper right block of
    # the exponential of [[−H, e_{n+1}bᵀ], [0, Aᵀ]]·time.
    block = [[-x for x in row] + [zero] * n for row in held[:n]]
    block.append([zero] * (n + 1) + [time * x for x in b])
    block += [[zero] * (n + 1) + [time * x for x in column] for column in transpose(A)]
    flow = exponential(held)[:n]
    ordered = arithmetic.multiply(flow, [row[n + 1 :] for row in exponential(block)[: n + 1]])
    skew = [[ordered[i][j] - ordered[j][i] if i != j else zero for j in range(n)] for i in range(n)]
    return Run([row[:n] for row in flow], [row[n] for row in flow], skew, arithmetic.one)


def _held(arithmetic: Arithmetic, A: Matrix, inputs: Matrix, time: Scalar) -> Matrix:
    """[[A, B], [0, 0]]·time."""
    top = [[time * x for x in (*row, *(b[i] for b in inputs))] for i, row in enumerate(A)]
    return top + [[arithmetic.zero] * len(top[0]) for _ in inputs]
