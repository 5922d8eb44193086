"""Quotients of FLINT polynomials. Each operation is priced before it runs."""

from typing import Any

from exactzono.symbolic import limits

Polynomial = Any

_CALL = 500  # the interpreter's share of one operation, in units of work


def coefficient_bits(polynomial: Polynomial) -> int:
    """An estimate from three coefficients, since reading all would cost as much as a sum."""
    count = len(polynomial)
    places = {0, count // 2, count - 1} if count else ()
    return int(max((polynomial.coefficient(i).height_bits() for i in places), default=0))


class Meter:
    """The work that one formula has left."""

    def __init__(self) -> None:
        self._left: float = limits.WORK

    def spend(self, work: float) -> None:
        self._left -= work
        if self._left < 0:
            raise limits.too_large("its algebra is past the limit on work")

    def product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        if left.is_one() or right.is_one():
            return right if left.is_one() else left
        pairs, bits = len(left) * len(right), coefficient_bits(left) + coefficient_bits(right)
        if pairs > limits.TERM_PAIRS:
            raise limits.too_large(f"it multiplies {len(left):,} terms by {len(right):,}")
        if bits > limits.NUMBER_BITS:
            raise limits.too_large(f"it has numbers of over {limits.NUMBER_BITS:,} bits")
        if left.total_degree() + right.total_degree() > limits.DEGREE:
            raise limits.too_large(f"its degree is over {limits.DEGREE:,}")
        self.spend(_CALL + pairs * (12 + bits / 64) + 10 * bits)
        return left * right


class Quotient:
    """top/bottom in lowest terms, with a monic bottom. Integers mix in freely."""

    __slots__ = ("bottom", "meter", "top")

    def __init__(self, meter: Meter, top: Polynomial, bottom: Polynomial) -> None:
        meter.spend(_CALL + 12 * len(top))
        if not bottom.is_constant():
            meter.spend(200 * (len(top) + len(bottom)))
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        if not bottom.is_one():
            lead = bottom.leading_coefficient()
            top, bottom = top / lead, bottom / lead
        self.meter, self.top, self.bottom = meter, top, bottom

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __neg__(self) -> "Quotient":
        return Quotient(self.meter, -self.top, self.bottom)

    def __add__(self, other: "Quotient | int") -> "Quotient":
        other, times = self._like(other), self.meter.product
        if self.bottom == other.bottom:
            return Quotient(self.meter, self.top + other.top, self.bottom)
        top = times(self.top, other.bottom) + times(other.top, self.bottom)
        return Quotient(self.meter, top, times(self.bottom, other.bottom))

    def __sub__(self, other: "Quotient | int") -> "Quotient":
        return self + -other

    def __rsub__(self, other: int) -> "Quotient":
        return -self + other

    def __mul__(self, other: "Quotient | int") -> "Quotient":
        other, times = self._like(other), self.meter.product
        return Quotient(self.meter, times(self.top, other.top), times(self.bottom, other.bottom))

    def __truediv__(self, other: "Quotient | int") -> "Quotient":
        other, times = self._like(other), self.meter.product
        if not other:
            raise ZeroDivisionError("division by the zero polynomial")
        return Quotient(self.meter, times(self.top, other.bottom), times(self.bottom, other.top))

    def __pow__(self, exponent: int) -> "Quotient":
        result = self._like(1)
        for bit in bin(abs(exponent))[2:]:
            result = result * result * self if bit == "1" else result * result
        return result if exponent >= 0 else self._like(1) / result

    __radd__ = __add__
    __rmul__ = __mul__

    def _like(self, other: "Quotient | int") -> "Quotient":
        if isinstance(other, Quotient):
            return other
        constant = self.top.context().constant
        return Quotient(self.meter, constant(other), constant(1))
