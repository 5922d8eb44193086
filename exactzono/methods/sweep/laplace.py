"""About twice as many generators as states: all square minors of X, where G ~ [I | X].

With D the determinant of the basis and Y = D·X, a k×k minor of Y over D^(k−1) is, up to sign, a
determinant of G. Each is found from those of one size less by Laplace expansion along its last
column. Column subsets are walked depth first, so only 2^rows minors are held at a time.
"""

from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np
from gmpy2 import mpz

from exactzono.methods.sweep.project import Rows


def piece(Y: Rows, D: mpz, prefix: tuple[int, ...], start: int, stop: int) -> mpz:
    """Σ|det| over the column subsets that begin with `prefix` and go on in [start, stop).

    The subset `prefix` itself belongs to the piece that starts right after it.
    """
    height, width = len(Y), len(Y[0])
    columns = np.array(Y, dtype=object).T
    signed = np.concatenate([columns, -columns], axis=1)

    def expand(minors: Any, size: int, column: int) -> Any:
        entries, smaller = _expansion(height, size + 1)
        return (signed[column][entries] * minors[smaller]).sum(axis=0) // D

    def extensions(minors: Any, size: int, first: int, last: int) -> mpz:
        total = mpz(0)
        for column in range(first, last) if size < height else ():
            larger = expand(minors, size, column)
            if larger.any():
                total += sum(map(abs, larger)) + extensions(larger, size + 1, column + 1, width)
        return total

    minors = np.array([D], dtype=object)
    for size, column in enumerate(prefix):
        minors = expand(minors, size, column)
    own = sum(map(abs, minors)) if start == (prefix[-1] + 1 if prefix else 0) else 0
    return own + extensions(minors, len(prefix), start, stop)


@lru_cache(maxsize=32)
def _expansion(height: int, size: int) -> tuple[Any, Any]:
    """For each term and row subset: the signed entry, and the smaller minor that it multiplies."""
    places = {rows: i for i, rows in enumerate(combinations(range(height), size - 1))}
    subsets = list(combinations(range(height), size))
    entries = [[rows[j] + height * (j % 2) for rows in subsets] for j in range(size)]
    smaller = [[places[rows[:j] + rows[j + 1 :]] for rows in subsets] for j in range(size)]
    return np.array(entries), np.array(smaller)
