"""Compares a claimed volume with the true one."""

import math
from dataclasses import dataclass
from typing import Any

from flint import arb
from gmpy2 import mpq

from exactzono import limits
from exactzono.arithmetic.balls import Ball, precision, to_ball
from exactzono.arithmetic.enclosure import Enclosure, as_ball, bits_for, enclose, rounded
from exactzono.arithmetic.numbers import shown
from exactzono.errors import ExactZonoError, InputError
from exactzono.region import Region
from exactzono.verify.causes import Cause, diagnose
from exactzono.verify.claims import FLOAT_TOLERANCE, Claim, read_claim, read_tolerance
from exactzono.zonotope import Zonotope

# Within this budget the true volume is had exactly, or to more digits than the verdict needs.
_CHEAP_SECONDS = 1
_AMPLE_DIGITS = 30
_GUARD_DIGITS = 3


@dataclass(frozen=True)
class Comparison:
    """`correct_digits` is ⌊−log₁₀(relative error)⌋, or all the digits of a right printed figure.

    It is `math.inf` for a claim that equals the exact volume. `ratio` is the claim over the
    volume, and `causes` is empty if `ok`.
    """

    subject: str
    claimed: str
    volume: Enclosure
    ok: bool
    ratio: float
    relative_error: float
    correct_digits: float
    tolerance: str
    causes: tuple[Cause, ...]

    def __bool__(self) -> bool:
        return self.ok

    @property
    def summary(self) -> str:
        verdict = f"{'agrees' if self.ok else 'MISMATCH'}, {self._digits} correct"
        return "; ".join([f"{self.claimed} {verdict}", *map(str, self.causes)])

    def as_dict(self) -> dict[str, Any]:
        return {
            "subject": self.subject,
            "claimed": self.claimed,
            "volume": self._figure,
            "ok": self.ok,
            "relative_error": f"{self.relative_error:.3g}",
            "correct_digits": "all"
            if self.correct_digits == math.inf
            else int(self.correct_digits),
            "tolerance": self.tolerance,
            "causes": [cause._asdict() for cause in self.causes],
        }

    def __str__(self) -> str:
        lines = [
            self.subject,
            f"claimed:        {self.claimed}",
            f"true volume:    {self._figure}",
            f"relative error: {self.relative_error:.2g} ({self._digits} correct)",
            f"tolerance:      {self.tolerance}",
            f"verdict:        {'agrees' if self.ok else 'MISMATCH'}",
        ]
        return "\n".join(lines + [f"likely cause:   {cause}" for cause in self.causes])

    __repr__ = __str__

    @property
    def _digits(self) -> str:
        count = "all" if self.correct_digits == math.inf else int(self.correct_digits)
        return f"{count} digit{'s' * (count != 1)}"

    @property
    def _figure(self) -> str:
        wanted = (
            20 if self.ok or self.correct_digits < 15 else min(int(self.correct_digits) + 5, 99)
        )
        return str(rounded(self.volume, min(wanted, self.volume.digits)) or self.volume)


def compare(
    region: Region | Zonotope, claimed: Any, rel: Any = None, *, budget: float = 600
) -> Comparison:
    """Judge a claimed volume, and on a mismatch name the likely causes.

    Without `rel`, text is judged by the digits it shows, a fraction or integer must be exact, and
    a float (or text that is one printed in full) must be within 1e-9.
    """
    if not isinstance(region, (Region, Zonotope)):
        raise InputError(f"{shown(region)} is no region or zonotope; pass system.reachable(N)")
    claim, tolerance = read_claim(claimed), read_tolerance(rel)
    if tolerance is None and not claim.as_printed:
        tolerance = mpq(0) if claim.exact else FLOAT_TOLERANCE
    needed = _digits_needed(claim, tolerance)
    volume = _true_volume(region, needed, budget, exactly=tolerance == 0)
    ok = _within(claim, volume, tolerance)
    if ok is None:
        volume = _true_volume(region, min(needed + 20, limits.DIGITS), budget, exactly=True)
        # Still undecided is on the boundary to 20 more digits; a tie may be rounded either way.
        ok = _within(claim, volume, tolerance) is not False
    error, digits = _error(claim, volume)
    if claim.digits is not None and digits != math.inf:
        digits = claim.digits if _within(claim, volume, None) else min(digits, claim.digits - 1)

    def fits(value: Ball) -> bool:
        return bool(abs(claim.ball() - value) <= _allowed(claim, value, tolerance))

    with precision(_bits(claim, volume)):
        true = as_ball(volume)
        causes = () if ok else diagnose(region, claim, true, fits)
        ratio = math.nan if claim.mantissa is None else float(claim.ball() / true)
    subject, wording = region.describe(), _wording(claim, tolerance, volume)
    return Comparison(subject, claim.text, volume, ok, ratio, error, digits, wording, causes)


def assert_volume(
    region: Region | Zonotope, claimed: Any, rel: Any = None, *, budget: float = 600
) -> None:
    """`compare` for a test suite: an `AssertionError` with the whole report on a mismatch."""
    __tracebackhide__ = True  # pytest then points at the caller's line
    comparison = compare(region, claimed, rel, budget=budget)
    if not comparison.ok:
        raise AssertionError(str(comparison))


def _digits_needed(claim: Claim, tolerance: mpq | None) -> int:
    if tolerance:
        digits = tolerance.denominator.num_digits() - tolerance.numerator.num_digits()
    else:
        digits = claim.digits or _AMPLE_DIGITS
    return int(min(max(digits, 1) + _GUARD_DIGITS, limits.DIGITS))


def _true_volume(region: Region | Zonotope, digits: int, budget: Any, exactly: bool) -> Enclosure:
    ample = max(digits, _AMPLE_DIGITS)
    try:
        return enclose(region.volume(budget=budget if exactly else _CHEAP_SECONDS), ample)
    except ExactZonoError:
        pass
    try:
        return region.volume(digits=ample, budget=_CHEAP_SECONDS)
    except ExactZonoError:
        return region.volume(digits=digits, budget=budget)


def _bits(claim: Claim, volume: Enclosure) -> int:
    return bits_for(max(volume.digits, claim.digits or 0)) + claim.power.bit_length() + 64


def _allowed(claim: Claim, volume: Ball, tolerance: mpq | None) -> Ball:
    if tolerance is None:
        return claim.last_place() * to_ball(claim.leeway(bool(volume < claim.ball())))
    return to_ball(tolerance) * volume


def _exact_gap(claim: Claim, volume: Enclosure) -> mpq | None:
    if volume.exact is None or abs(claim.power) > 4 * limits.DIGITS:
        return None
    return abs(claim.mantissa * mpq(10) ** claim.power - volume.exact)


def _within(claim: Claim, volume: Enclosure, tolerance: mpq | None) -> bool | None:
    """Whether the claim is within the tolerance, or its last digit; None if undecided."""
    if claim.mantissa is None or (volume.exact == 0 and claim.mantissa):
        return False
    if (gap := _exact_gap(claim, volume)) is not None:
        if tolerance is not None:
            return bool(gap <= tolerance * volume.exact)
        unit = mpq(10) ** claim.power
        return bool(gap <= unit * claim.leeway(volume.exact < claim.mantissa * unit))
    with precision(_bits(claim, volume)):
        true = as_ball(volume)
        excess = abs(claim.ball() - true) - _allowed(claim, true, tolerance)
        return False if excess > 0 else True if excess <= 0 else None


def _error(claim: Claim, volume: Enclosure) -> tuple[float, float]:
    """The relative error and the correct digits; only what the enclosure proves is counted."""
    if claim.mantissa is None:
        return math.nan, 0
    gap = _exact_gap(claim, volume)
    if gap == 0:
        return 0.0, math.inf
    if volume.exact == 0:
        return math.inf, 0
    with precision(_bits(claim, volume)):
        true = as_ball(volume)
        error = ((abs(claim.ball() - true) if gap is None else to_ball(gap)) / true).abs_upper()
        if error.is_zero():
            return 0.0, volume.digits
        # The nudge keeps an error of exactly 10^−k at k digits.
        digits = float(-error.log() / arb.const_log10()) + 1e-9
        return float(error), math.floor(max(digits, 0))


def _wording(claim: Claim, tolerance: mpq | None, volume: Enclosure) -> str:
    if tolerance is None:
        return f"correct rounding to the {claim.digits} digit{'s' * (claim.digits != 1)} printed"
    if tolerance:
        return f"relative error at most {float(tolerance):.3g}"
    if volume.exact is None:
        return f"equal to {volume.digits} digits (no exact value is available)"
    return "exactly equal"
