"""A claimed volume, and how closely it can be held to its word."""

import decimal
import math
import numbers
import re
from dataclasses import dataclass
from typing import Any

from flint import arb
from gmpy2 import mpq

from exactzono import limits
from exactzono.arithmetic.balls import Ball, to_ball
from exactzono.arithmetic.numbers import (
    is_not_finite,
    parse_number,
    read_number,
    shown,
    split_decimal,
    to_text,
)
from exactzono.errors import InputError

# What a computation in doubles is held to, unless a tolerance is stated.
FLOAT_TOLERANCE = mpq(1, 10**9)
# A double printed in full has this many digits, and nobody vouches for the last of them.
_DOUBLE_DIGITS = range(15, 18)
_OTHER_NANS = re.compile(r"-?nan\(\w*\)|-?1\.#(inf|ind|qnan)0*|#(num!|div/0!)", re.IGNORECASE)
_NAME = "the claimed volume"


@dataclass(frozen=True)
class Claim:
    """mantissa · 10^power, or None for NaN and infinity. A power may be too large to take.

    `digits` counts the significant digits of a printed figure, and is None for any other claim.
    """

    text: str
    mantissa: mpq | None
    power: int = 0
    digits: int | None = None
    exact: bool = False
    scientific: bool = False

    def ball(self) -> Ball:
        return to_ball(self.mantissa) * self.last_place()

    def last_place(self) -> Ball:
        return arb(10) ** self.power

    def leeway(self, from_below: bool) -> mpq:
        """How far, in last places, a volume can be and still round to this figure."""
        # Under 1.00e3 the same three digits are ten times closer together.
        opens_decade = self.scientific and self.mantissa == mpq(10) ** ((self.digits or 0) - 1)
        return mpq(1, 20 if from_below and opens_decade else 2)

    @property
    def as_printed(self) -> bool:
        """Whether, with no tolerance stated, it is judged by its own digits."""
        if self.digits is None or self.digits in _DOUBLE_DIGITS:
            return False
        return self.digits < _DOUBLE_DIGITS.start or not self._spells_a_double()

    def _spells_a_double(self) -> bool:
        """As "%.18e" and "%f" do. A figure of d digits does so by chance once in 10^(d − 16)."""
        if not -300 < self.power + (self.digits or 0) < 300:
            return False
        unit = mpq(10) ** self.power
        value = self.mantissa * unit
        return bool(abs(mpq(int(value.numerator) / int(value.denominator)) - value) <= unit / 2)


def read_claim(value: Any) -> Claim:
    if isinstance(value, (str, decimal.Decimal)):
        return _from_text(str(value).strip())
    if getattr(value, "size", None) == 1 and hasattr(value, "reshape"):
        value = value.reshape(())[()]
    if isinstance(value, numbers.Rational):
        number = mpq(int(value.numerator), int(value.denominator))
        return Claim(to_text(number), number, exact=True)
    if hasattr(value, "_mpf_") or isinstance(value, numbers.Real):
        if value != value or abs(value) == math.inf:
            return Claim(str(value), None)
        return Claim(str(value), read_number(value, _NAME, "binary"))
    raise InputError(f"{_NAME} is {shown(value)}, not a real number")


def read_tolerance(rel: Any) -> mpq | None:
    tolerance = None if rel is None else read_number(rel, "rel")
    if tolerance is not None and tolerance < 0:
        raise InputError(f"rel is {shown(rel)}; it must be 0 or more")
    return tolerance


def _from_text(text: str) -> Claim:
    label = text if len(text) <= 60 else f"{text[:24]}… ({len(text):,} characters)"
    if is_not_finite(text) or _OTHER_NANS.fullmatch(text):
        return Claim(label, None)
    if "/" in text:
        return Claim(label, parse_number(text, _NAME, 4 * limits.DIGITS), exact=True)
    mantissa, power = split_decimal(text, _NAME, 4 * limits.DIGITS)
    if abs(power) > 10 ** (2 * limits.STEPS_DIGITS):
        raise InputError(f"{_NAME} has an exponent past that of any volume")
    digits = len(abs(mantissa).digits()) if mantissa else None
    return Claim(label, mpq(mantissa), power, digits, scientific=not set(text).isdisjoint("eEdD"))
