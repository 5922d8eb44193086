"""Plain floating point at any precision. Nothing computed here is certified."""

from typing import Any

import mpmath
from gmpy2 import mpq
from mpmath import libmp

from exactzono.arithmetic.domains import Arithmetic, Scalar, Vector


class Floats(Arithmetic):
    """mpmath floats in a context of their own, so the caller's precision plays no part."""

    def __init__(self, bits: int) -> None:
        self._context = mpmath.MPContext()
        self._context.prec = bits
        self.zero, self.one = self._context.mpf(0), self._context.mpf(1)

    def number(self, value: Any) -> Scalar:
        """The nearest float to a rational, or to the middle of a ball."""
        bits = self._context.prec
        if hasattr(value, "mid"):
            raw = libmp.from_man_exp(*map(int, value.mid().man_exp()), bits, "n")
        else:
            raw = libmp.from_rational(mpq(value).numerator, mpq(value).denominator, bits, "n")
        return self._context.make_mpf(raw)

    def pivot(self, candidates: Vector) -> int | None:
        largest = max(range(len(candidates)), key=lambda i: abs(candidates[i]))
        return largest if candidates[largest] else None

    @staticmethod
    def export(value: Scalar) -> Any:
        """The same number as an ordinary `mpmath.mpf`."""
        return mpmath.mp.make_mpf(value._mpf_)
