"""The other side of each identity: textbook definitions that share no code with the package."""

from itertools import combinations
from math import prod


def det(rows):
    """Laplace expansion along the first row."""
    if not rows:
        return 1
    return sum(
        (-1) ** j * entry * det([[*row[:j], *row[j + 1 :]] for row in rows[1:]])
        for j, entry in enumerate(rows[0])
    )


def adjugate(matrix):
    def cofactor(i, j):
        return (-1) ** (i + j) * det([without(row, j) for row in without(matrix, i)])

    return [[cofactor(j, i) for j in range(len(matrix))] for i in range(len(matrix))]


def without(values, index):
    return [*values[:index], *values[index + 1 :]]


def rows_of(columns):
    return [list(row) for row in zip(*columns, strict=True)]


def times(matrix, vector):
    return [sum(a * x for a, x in zip(row, vector, strict=True)) for row in matrix]


def compose(left, right):
    return rows_of([times(left, column) for column in rows_of(right)])


def scaled(factor, vectors):
    return [[factor * x for x in vector] for vector in vectors]


def orbit(A, inputs, steps):
    """The columns of P_N."""
    columns = list(inputs) if steps else []
    while len(columns) < steps * len(inputs):
        columns.append(times(A, columns[-len(inputs)]))
    return columns


def minor_sum(columns, n):
    """Σ det over the n-subsets, each in its own order."""
    return sum(det(subset) for subset in combinations(columns, n))


def volume(ring, columns, n):
    """Σ |det| over the n-subsets."""
    return sum(ring.magnitude(det(subset)) for subset in combinations(columns, n))


def power_sum(eigenvalues, steps):
    """The paper's V_N^λ: the sum of det[λ_i^(k_j)] over 0 ≤ k₁ < … < k_n < N."""
    return minor_sum([[x**k for x in eigenvalues] for k in range(steps)], len(eigenvalues))


def vandermonde(values):
    return prod(later - earlier for earlier, later in combinations(values, 2))


def characteristic(ring, roots):
    """(1, a₁, …, a_n) of Π(z − root), by Vieta's formulas."""
    return [
        (-1) ** k * sum(prod(chosen, start=ring.one) for chosen in combinations(roots, k))
        for k in range(len(roots) + 1)
    ]


def diagonal(ring, values):
    return [[x if i == j else ring.zero for j in range(len(values))] for i, x in enumerate(values)]


def companion(ring, coefficients):
    """The pair with this characteristic polynomial and P_n = I.

    Any controllable one-input pair takes this form in the basis b, Ab, …, A^(n−1)b.
    """
    n = len(coefficients) - 1
    A = [[*(ring.number(i == j + 1) for j in range(n - 1)), -coefficients[n - i]] for i in range(n)]
    return A, [ring.number(i == 0) for i in range(n)]


def sums_of(ring, columns, n):
    """s = Σg_k and K = Σ_{k<l}(g_k g_lᵀ − g_l g_kᵀ)."""
    pairs = list(combinations(columns, 2))
    return [sum((g[i] for g in columns), ring.zero) for i in range(n)], [
        [sum((g[i] * h[j] - h[i] * g[j] for g, h in pairs), ring.zero) for j in range(n)]
        for i in range(n)
    ]


def spanning_sums(ring, columns, inputs):
    """C_k for each k: Σ|det| over the subsets that start in block 0 and end in block k."""
    sums = [ring.zero] * (len(columns) // inputs)
    for subset in combinations(range(len(columns)), len(columns[0])):
        if subset[0] < inputs:
            sums[subset[-1] // inputs] += ring.magnitude(det([columns[i] for i in subset]))
    return sums


def compositions(n):
    """Every list of positive whole numbers that add up to n."""
    if not n:
        return [()]
    return [(first, *rest) for first in range(1, n + 1) for rest in compositions(n - first)]
