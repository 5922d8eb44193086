"""Plants, strategies and an oracle on `fractions` that shares no code with the package."""

from fractions import Fraction
from itertools import combinations

from hypothesis import strategies as st

import exactzono as ez
from exactzono.verify.paper import EXAMPLE_1, EXAMPLE_2

__all__ = ["EXAMPLE_1", "EXAMPLE_2"]

ROTATION = ez.System([[0, 1], ["-9/10", "9/5"]], [0, 1])
TWO_ROTATIONS = ez.System(
    [[0.9, 0.3, 0, 0], [-0.3, 0.9, 0.1, 0], [0, 0, 0.5, 0.7], [0, 0.1, -0.7, 0.5]], [0, 0, 0, 1]
)
# From pavelacamposp/direct_data_driven_mpc, examples/config/models/four_tank_system_params.yaml.
FOUR_TANKS = ez.System(
    [[0.921, 0, 0.041, 0], [0, 0.918, 0, 0.033], [0, 0, 0.924, 0], [0, 0, 0, 0.937]],
    [[0.017, 0.001], [0.001, 0.023], [0, 0.061], [0.072, 0]],
)
# From SLICOT-Reference, benchmark_data/BD02106.dat.
SATELLITE = ez.System(
    [[0.998, 0.067, 0, 0], [-0.067, 0.998, 0, 0], [0, 0, 0.998, 0.153], [0, 0, -0.153, 0.998]],
    [[0.0033, 0.02], [0.1, -0.0007], [0.04, 0.0073], [-0.0028, 0.1]],
)
CLUSTERED = ez.System.diagonal([f"0.99{k}" for k in range(6)])


def fraction(value):
    return Fraction(int(value.numerator), int(value.denominator))


def times(left, right):
    columns = list(zip(*right, strict=True))
    return [[sum(x * y for x, y in zip(row, c, strict=True)) for c in columns] for row in left]


def det(rows):
    if not rows:
        return 1
    return sum(
        (-1) ** j * x * det([row[:j] + row[j + 1 :] for row in rows[1:]])
        for j, x in enumerate(rows[0])
        if x
    )


def inverse(rows):
    n, whole = len(rows), Fraction(det(rows))
    cofactor = lambda i, j: det([r[:j] + r[j + 1 :] for r in rows[:i] + rows[i + 1 :]])  # noqa: E731
    return [[(-1) ** (i + j) * cofactor(j, i) / whole for j in range(n)] for i in range(n)]


def enumerated(G, width=2):
    """Σ|det| over the n-subsets of G's columns, for coefficients in an interval of this width."""
    columns = [list(column) for column in zip(*G, strict=True)]
    return width ** len(G) * sum(abs(det(list(s))) for s in combinations(columns, len(G)))


def blocks(A, B, steps):
    G = [[] for _ in A]
    for _ in range(steps):
        G, B = [row + new for row, new in zip(G, B, strict=True)], times(A, B)
    return G


def companion(roots):
    coefficients = [Fraction(1)]
    for root in roots:
        pairs = zip([*coefficients, 0], [0, *coefficients], strict=True)
        coefficients = [high - Fraction(root) * low for high, low in pairs]
    n = len(roots)
    A = [[int(j == i + 1) for j in range(n)] for i in range(n - 1)]
    return [*A, [-a for a in coefficients[:0:-1]]], [[0]] * (n - 1) + [[1]]


def entries(largest=2):
    """Small fractions, with enough zeros and repeats to make degenerate cases common."""
    return st.one_of(
        st.integers(-1, 1).map(Fraction), st.fractions(-largest, largest, max_denominator=6)
    )


def matrices(rows, columns, elements=None):
    row = st.lists(entries() if elements is None else elements, min_size=columns, max_size=columns)
    return st.lists(row, min_size=rows, max_size=rows)


@st.composite
def bases(draw, n, stretch=0):
    """An invertible matrix, with rows scaled by up to 10^±stretch."""
    L, U = draw(matrices(n, n)), draw(matrices(n, n))
    L = [[L[i][j] if j < i else int(i == j) for j in range(n)] for i in range(n)]
    U = [[U[i][j] if j > i else (U[i][i] or 1) * (i == j) for j in range(n)] for i in range(n)]
    scales = [Fraction(10) ** draw(st.integers(-stretch, stretch)) for _ in range(n)]
    return [[x * scale for x in row] for row, scale in zip(times(L, U), scales, strict=True)]


def transformed(A, B, W):
    return times(times(W, A), inverse(W)), times(W, B)


@st.composite
def pairs(draw, most_states=4, most_inputs=2):
    n, inputs = draw(st.integers(1, most_states)), draw(st.integers(1, most_inputs))
    return draw(matrices(n, n)), draw(matrices(n, inputs))


@st.composite
def one_sign_pairs(draw, largest=Fraction(3, 2), stretch=0):
    """Real eigenvalues of one sign, often repeated, 0 or 1, in a random basis."""
    special = st.sampled_from([x for x in (0, Fraction(1, 2), 1, 2) if x <= largest])
    roots = draw(
        st.lists(special | st.fractions(0, largest, max_denominator=8), min_size=1, max_size=4)
    )
    sign = draw(st.sampled_from([1, -1]))
    return transformed(*companion([sign * x for x in roots]), draw(bases(len(roots), stretch)))


@st.composite
def stable_pairs(draw, most_states=3, stretch=0):
    """Any spectrum within radius 3/4, in a basis that may be badly scaled."""
    A, B = draw(pairs(most_states))
    norm = max(sum(map(abs, row)) for row in A) or 1
    A = [[x * Fraction(3, 4) / norm for x in row] for row in A]
    return transformed(A, B, draw(bases(len(A), stretch)))
