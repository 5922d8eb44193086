"""The rounding bound: sweep short integers in place of long or irrational generators.

In the basis of n of its own generators the zonotope Z contains the unit cube. So if no row of the
rounding errors sums to more than ε, the errors' zonotope lies inside εZ, and the rounded Z̃ has

    (1 − ε)Z ⊂ Z̃ ⊂ (1 + ε)Z.

For any subset of the generators, each of its two zonotopes lies inside the other plus εZ, and both
lie inside (1 + ε)Z. Mixed volumes are monotone, so rounding moves the subset's volume by at most
((1 + 2ε)ⁿ − (1 + ε)ⁿ)·vol Z.
"""

from collections.abc import Iterable, Iterator
from math import prod
from typing import Any, NamedTuple

from flint import arb, arb_mat
from gmpy2 import mpz

from exactzono.arithmetic.balls import Ball, precision, row_norm, with_error
from exactzono.methods import basis


class Rounded(NamedTuple):
    """Integer generators, by rows. A volume of theirs times `unit` is in the original basis."""

    rows: list[list[mpz]]
    unit: Ball
    error: Ball  # ε
    ceiling: Ball  # at least the true volume: that of the bounding box


def generators(A: Any, B: Any, steps: int) -> Any:
    """P_N as an `arb_mat`, by doubling: step by step, the radii would grow like |A|^N."""
    columns, power, wanted = B, A, steps * B.ncols()
    while columns.ncols() < wanted:
        columns, power = basis.side_by_side([columns, power * columns]), power * power
    return arb_mat([row[:wanted] for row in columns.tolist()])


def shorten(columns: Any, bits: int) -> Rounded | None:
    """Round an `arb_mat` of full rank to `bits` after the point; None if it is too coarse."""
    n, m = columns.nrows(), columns.ncols()
    chosen = basis.choose(columns)
    if chosen is None:
        return None
    M = basis.select(columns, chosen)
    exact = basis.solve(M, columns)
    if exact is None:
        return None
    ulp, det = arb(2) ** -bits, abs(M.det())
    if not (det.rad() < det * ulp and row_norm(exact - exact.mid()) < m * ulp):
        return None
    rows = [[_nearest(entry, bits) for entry in row] for row in exact.tolist()]
    error = row_norm(exact - arb_mat([[int(x) for x in row] for row in rows]) * ulp)
    box = prod((row_norm(arb_mat([row])) for row in exact.tolist()), start=det)
    return Rounded(rows, det * ulp**n, error, box)


def volume(rounded: Rounded, total: mpz) -> Ball:
    """The true volume, from the exact volume `total` of the rounded generators."""
    n, value = len(rounded.rows), rounded.unit * int(total)
    if not rounded.error < 1:
        return with_error(arb(0), rounded.ceiling)
    return (value / (1 + rounded.error) ** n).union(value / (1 - rounded.error) ** n)


def pair_volumes(rounded: Rounded, d: Ball, sums: Iterable[mpz], bits: int) -> Iterator[Ball]:
    """The true V₁, V₂, … of a pair with |det A| = d, from the rounded generators' C₀, C₁, ….

    Rounding breaks the shift structure, but V_{k+1} = d·V_k + T_k holds for the true generators,
    and T_k = C₀ + … + C_k is the volume of blocks 0…k less that of blocks 1…k. Rounding moves each
    of those two by no more than the bound for subsets.
    """
    n, error = len(rounded.rows), rounded.error
    with precision(bits):
        slack = 2 * ((1 + 2 * error) ** n - (1 + error) ** n) * rounded.ceiling
    value, total = arb(0), mpz(0)
    for spanning in sums:
        total += spanning
        with precision(bits):
            value = d * value + with_error(rounded.unit * int(total), slack)
        yield value


def _nearest(ball: Ball, bits: int) -> mpz:
    mantissa, exponent = map(int, ball.mid().man_exp())
    shift = exponent + bits
    if shift >= 0:
        return mpz(mantissa) << shift
    return mpz((mantissa >> min(-shift - 1, mantissa.bit_length() + 1)) + 1) >> 1
