"""The standard form G = M·[I | Y/D], up to the order of columns, with D = |det M|.

A k×k minor of Y over D^(k−1) is, up to sign, a determinant of G.
"""

from gmpy2 import mpq, mpz

from exactzono.arithmetic import exact
from exactzono.methods.sweep.rows import Rows


def form(rows: Rows) -> tuple[Rows, mpz]:
    """(Y, D), where D is 0 if G is flat."""
    if len(rows) == len(rows[0]):
        return [[]], abs(exact.det(rows)).numerator
    reduced, pivots = exact.echelon(rows)
    if len(pivots) < len(rows):
        return [[]], mpz(0)
    D = abs(exact.det([[row[j] for j in pivots] for row in rows]))
    rest = [j for j in range(len(rows[0])) if j not in pivots]
    return [[mpq(row[j] * D).numerator for j in rest] for row in reduced], D.numerator


def balanced(Y: Rows, D: mpz) -> tuple[Rows, mpz]:
    """Exchange generators into the basis until no entry of Y/D is much over 1.

    In a thin basis Y's columns are nearly parallel, and doubles cannot tell its minors' signs.
    """
    for _ in range(4 * len(Y)):
        size, i, j = max((abs(x), i, j) for i, row in enumerate(Y) for j, x in enumerate(row))
        if 4 * size <= 5 * D:
            break
        top, pivot = Y[i], Y[i][j]
        exchanged = [
            [(x * pivot - row[j] * y) // D for x, y in zip(row, top, strict=True)] for row in Y
        ]
        exchanged[i] = list(top)
        for r, row in enumerate(Y):
            exchanged[r][j] = D if r == i else -row[j]
        Y, D = exchanged, size
    return Y, D
