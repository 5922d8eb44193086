"""The planar sweep on machine words, over many planes at once.

`project.fits_words` is the proven size bound. Within it every step is exact:

- Coordinates under 2^53 are exact as doubles and division is monotone, so float slopes sort
  correctly unless two are equal. Those are confirmed by their cross product.
- The sum is taken twice: modulo 2^64, which gives the low bits, and in doubles, with an error of
  at most (count + 2)·2^−53·count²·largest² < 2^62, which gives the rest.
"""

from collections.abc import Sequence

import numpy as np
from gmpy2 import mpz
from numpy.typing import NDArray

from exactzono.methods.sweep import plane

Words = NDArray[np.int64]

# Elements in one batch; its dozen arrays then stay in the second-level cache.
_BATCH = 2**14


def area(xs: Sequence[mpz], ys: Sequence[mpz]) -> mpz:
    x, y = _to_words([xs, ys])
    return mpz(_areas(x[None], y[None])[0])


def volume(rows: Sequence[Sequence[mpz]], start: int, stop: int) -> mpz:
    """Σ|det| over the triples whose first generator has an index in [start, stop)."""
    space, total = _to_words(rows), mpz(0)
    count = space.shape[1]
    stop = min(stop, count - 2)
    while start < stop:
        later = space[:, start + 1 :]
        firsts = np.arange(start, min(stop, start + max(_BATCH // later.shape[1], 1)))
        axes = np.abs(space[:, firsts]).argmax(axis=0)
        pivots = space[axes, firsts]
        is_later = np.arange(start + 1, count) > firsts[:, None]
        x, y = (
            (pivots[:, None] * later[other] - space[other, firsts][:, None] * later[axes])
            * is_later
            for other in ((axes + 1) % 3, (axes + 2) % 3)
        )
        areas = zip(_areas(x, y), np.abs(pivots).tolist(), strict=True)
        total += sum(projected // pivot for projected, pivot in areas if pivot)
        start += len(firsts)
    return total


def _areas(x: Words, y: Words) -> list[int]:
    """`plane.area` of each row."""
    y = np.where(x < 0, -y, y)
    x = np.abs(x)
    # An upright vector gets a slope beyond all others; either end of the order is right for it.
    slopes = y / np.maximum(x, 2.0**-64)
    order = slopes.argsort(axis=1)
    order += np.arange(0, x.size, x.shape[1])[:, None]
    x, y = x.take(order), y.take(order)
    reach = x.cumsum(axis=1)
    weights = 2 * reach - x - reach[:, -1:]
    low = np.einsum("ij,ij->i", y.view(np.uint64), weights.view(np.uint64)).tolist()
    rough = np.einsum("ij,ij->i", y.astype(np.float64), weights.astype(np.float64)).tolist()
    areas = [a + ((int(b) - a + 2**63) >> 64 << 64) for a, b in zip(low, rough, strict=True)]
    # Equal slopes have |cross| ≤ 2^−51·max x·max|y|: zero for short words, and never past 2^63.
    if int(x.max()) * int(np.abs(y).max()) >= 2**51:
        slopes = slopes.take(order)
        cross = x[:, :-1] * y[:, 1:] - x[:, 1:] * y[:, :-1]
        for row in np.flatnonzero(((slopes[:, :-1] == slopes[:, 1:]) & (cross != 0)).any(axis=1)):
            areas[row] = plane.area(*([mpz(v) for v in side[row].tolist()] for side in (x, y)))
    return areas


def _to_words(rows: Sequence[Sequence[mpz]]) -> Words:
    return np.array([list(map(int, row)) for row in rows], dtype=np.int64)
