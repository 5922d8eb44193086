"""Theorem 2: the signed sum of all n×n minors, one column at a time.

For each set S of rows keep w_S, the sum of the minors on those rows of the columns so far. A new
column g adds its Laplace expansion Σ_j (−1)^(|S|+j) g_{S_j} w_{S∖S_j}. For diagonal A this is the
paper's recursion; in any other basis it needs no eigenvalues. The sum is ± the volume when
all minors have one sign. About n·2^(n−1) products a step.
"""

from collections.abc import Iterator
from itertools import combinations

from exactzono.arithmetic.domains import Arithmetic, Matrix, Scalar, Vector
from exactzono.methods import krylov

Sums = dict[tuple[int, ...], Scalar]


def start(arithmetic: Arithmetic, states: int) -> Sums:
    """The sums over no columns: w_∅ = 1 and the rest 0."""
    subsets = (rows for size in range(states + 1) for rows in combinations(range(states), size))
    return {rows: arithmetic.zero if rows else arithmetic.one for rows in subsets}


def extend(sums: Sums, column: Vector) -> Sums:
    """The sums with one more column on the right."""
    extended = {}
    for rows, total in sums.items():
        for j, row in enumerate(rows, start=1):
            term = column[row] * sums[rows[: j - 1] + rows[j:]]
            total = total - term if (len(rows) + j) % 2 else total + term
        extended[rows] = total
    return extended


def signed_sums(arithmetic: Arithmetic, A: Matrix, b: Vector) -> Iterator[Scalar]:
    """The sum of the n×n minors of P₁, P₂, … without end."""
    sums = start(arithmetic, len(A))
    for (column,) in krylov.blocks(arithmetic, A, [b]):
        sums = extend(sums, column)
        yield sums[tuple(range(len(A)))]
