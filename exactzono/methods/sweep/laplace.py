"""About twice as many generators as states: all square minors of X, where G ~ [I | X].

With D = |det| of the basis and Y = D·X, each minor of X times D is, up to sign, a
determinant of G. A minor comes from those of one size less by Laplace expansion along its last
column. A piece covers the column subsets that begin with `prefix` and go on with an index in
[start, stop); the subset `prefix` itself belongs to the piece that starts right after it.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from math import comb
from typing import Any

import numpy as np
from gmpy2 import invert, mpz

from exactzono.methods.sweep.residues import Doubles, Residues, normalised, sign_threshold
from exactzono.methods.sweep.rows import Rows

# Doubles gathered at once; they stay in the second-level cache.
_BATCH = 2**16


def integer_piece(Y: Rows, D: mpz, prefix: tuple[int, ...], start: int, stop: int) -> mpz:
    """On integers of any length, depth first, so that only 2^rows minors are held at a time."""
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
    own = sum(map(abs, minors)) if _owns(prefix, start) else 0
    return own + extensions(minors, len(prefix), start, stop)


def modular_piece(
    Y: Rows, D: mpz, hadamard: int, prefix: tuple[int, ...], start: int, stop: int
) -> mpz:
    """On residues, with signs from doubles. It holds all the piece's minors, so pieces are small.

    A monomial of a k×k minor meets at most k² + k roundings.
    """
    height, width = len(Y), len(Y[0])
    residues = Residues(hadamard * comb(height + width, height), D)
    X = np.array(Y, dtype=object).T * invert(D, residues.modulus)
    # Channel 0 is the doubles, and the others are the residues.
    columns = np.concatenate([normalised(Y)[None], residues.of(X)])
    root = np.concatenate([np.ones((1, 1, 1)), residues.of(np.array([[D]], dtype=object))])
    signed, doubtful = np.zeros((len(residues.primes), 1, 1)), mpz(0)
    for minors in _minors(residues, columns, root, prefix, start, stop):
        rough, exact = minors[0].reshape(-1), minors[1:].reshape(len(signed), -1)
        proven = np.abs(rough) > sign_threshold(height * height + height)
        total = np.einsum("ci,i->c", exact, np.sign(rough) * proven)
        signed = residues.reduce(signed + total[:, None, None])
        if not proven.all():
            doubtful += residues.absolute_sum(exact[:, ~proven])
    return residues.lift(signed[:, 0])[0] + doubtful


def _minors(
    residues: Residues,
    columns: Doubles,
    root: Doubles,
    prefix: tuple[int, ...],
    start: int,
    stop: int,
) -> Iterator[Doubles]:
    """The piece's minors, in arrays of (channel, column subset, row subset)."""
    channels, width, height = columns.shape
    signed = np.concatenate([columns, -columns], axis=2)

    def expand(minors: Doubles, size: int, column: int) -> Doubles:
        entries, smaller = _expansion(height, size + 1)
        gathered = np.take(minors, smaller, axis=2)
        larger: Doubles = np.einsum("cjr,cbjr->cbr", signed[:, column, entries], gathered)
        residues.reduce(larger[1:])
        return larger

    for size, column in enumerate(prefix):
        root = expand(root, size, column)
    if _owns(prefix, start):
        yield root
    # A level lists its column subsets by last column, so a column extends the first `ends[column]`.
    level, ends = root, [int(column < stop) for column in range(width)]
    for size in range(len(prefix), min(height, len(prefix) + width - start)):
        parts, held, following = [], 0, [0] * width
        batch = max(_BATCH // (channels * (size + 1) * comb(height, size + 1)), 1)
        for column in range(start, width):
            following[column] = held
            for at in range(0, ends[column], batch):
                parts.append(expand(level[:, at : min(at + batch, ends[column])], size, column))
            held += ends[column]
        if not parts:
            return
        level, ends = np.concatenate(parts, axis=1), following
        yield level


def _owns(prefix: tuple[int, ...], start: int) -> bool:
    return start == (prefix[-1] + 1 if prefix else 0)


@lru_cache(maxsize=32)
def _expansion(height: int, size: int) -> tuple[Any, Any]:
    """For each term and row subset: the signed entry, and the smaller minor that it multiplies."""
    places = {rows: i for i, rows in enumerate(combinations(range(height), size - 1))}
    subsets = list(combinations(range(height), size))
    entries = [[rows[j] + height * (j % 2) for rows in subsets] for j in range(size)]
    smaller = [[places[rows[:j] + rows[j + 1 :]] for rows in subsets] for j in range(size)]
    return np.array(entries), np.array(smaller)
