"""Correctly rounded decimal text, at any length and any exponent."""

from typing import Any, Literal, NamedTuple

from flint import arb
from gmpy2 import c_div, f_div, mpq, mpz

from exactzono.arithmetic.balls import precision
from exactzono.arithmetic.numbers import from_binary

Rounding = Literal["nearest", "down", "up"]

# Up to this binary exponent a float is converted exactly; past it the rational would be huge.
_EXACT_EXPONENT = 2**20


class Figure(NamedTuple):
    """The decimal mantissa · 10^power, with every digit of the mantissa significant."""

    mantissa: mpz
    power: int

    def __str__(self) -> str:
        if not self.mantissa:
            return "0"
        sign, digits = "-" if self.mantissa < 0 else "", str(abs(self.mantissa))
        point = len(digits) + self.power
        if self.power > 0 or point < -4:
            fraction = "." * (len(digits) > 1) + digits[1:]
            return f"{sign}{digits[0]}{fraction}e{'+' * (point > 0)}{mpz(point - 1)}"
        if point <= 0:
            return f"{sign}0.{'0' * -point}{digits}"
        return sign + digits[:point] + "." * (self.power < 0) + digits[point:]


def round_rational(value: mpq, digits: int, rounding: Rounding = "nearest") -> Figure:
    """`value` to this many significant digits. A tie goes to the even digit."""
    if not value:
        return Figure(mpz(0), 0)
    top, bottom = value.numerator, value.denominator
    # num_digits may be one too large, so start low and step up.
    power = top.num_digits() - bottom.num_digits() - digits - 1
    top, bottom = top * mpz(10) ** max(-power, 0), bottom * mpz(10) ** max(power, 0)
    ceiling = mpz(10) ** digits
    while abs(top) >= ceiling * bottom:
        bottom, power = bottom * 10, power + 1
    if rounding == "nearest":
        mantissa, remainder = divmod(2 * top + bottom, 2 * bottom)
        mantissa -= not remainder and mantissa.is_odd()
    else:
        mantissa = f_div(top, bottom) if rounding == "down" else c_div(top, bottom)
    if abs(mantissa) == ceiling:
        return Figure(mantissa // 10, power + 1)
    return Figure(mantissa, power)


def round_end(end: Any, digits: int, side: Rounding, rounding: Rounding = "nearest") -> Figure:
    """Round a number that is at, or a hair to the `side` of, the non-negative `mpf` `end`."""
    _, mantissa, exponent, bits = end._mpf_
    exponent = int(exponent)
    if abs(exponent + bits) <= _EXACT_EXPONENT:
        return round_rational(from_binary(mantissa, exponent), digits, rounding)
    with precision(max(bits, 4 * digits) + exponent.bit_length() + 64):
        shift = int(((exponent + bits) / arb.const_log10() * arb.const_log2()).mid().floor().fmpz())
        scaled = arb(int(mantissa)) * arb(2) ** exponent / arb(10) ** shift
    middle, radius = (from_binary(*map(int, x.man_exp())) for x in (scaled.mid(), scaled.rad()))
    figure = round_rational(
        middle - radius if side == "down" else middle + radius, digits, rounding
    )
    return Figure(figure.mantissa, figure.power + shift)
