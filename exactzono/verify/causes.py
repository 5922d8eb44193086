"""The usual mistakes, each tried against a wrong claim. These are suggestions, never verdicts."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from math import factorial
from typing import Any, NamedTuple

from flint import arb
from gmpy2 import mpq

from exactzono.arithmetic.balls import BALLS, Ball, from_mpf, to_ball
from exactzono.arithmetic.domains import RATIONALS, transpose
from exactzono.arithmetic.enclosure import as_ball
from exactzono.arithmetic.matrices import scaled_rows
from exactzono.continuous import ContinuousSystem, SampledSystem
from exactzono.errors import ExactZonoError
from exactzono.methods import pfaffian
from exactzono.region import Region
from exactzono.system import System
from exactzono.verify.claims import Claim
from exactzono.zonotope import Zonotope

_BUDGET = 2
_DIGITS = 12
_SIGNED_OPERATIONS = 10**6


class Cause(NamedTuple):
    """`code` is stable, for programs; `text` is for people."""

    code: str
    text: str

    def __str__(self) -> str:
        return self.text


def factors(n: int) -> list[tuple[Cause, mpq]]:
    """The constant factors that implementations get wrong, in n dimensions."""
    bounds = "the factor between bounds [0, 1] and [-1, 1]"
    found = [
        (Cause("bounds", f"2^n times too large, {bounds}"), mpq(2**n)),
        (Cause("bounds", f"2^n times too small, {bounds}"), mpq(1, 2**n)),
        (Cause("bounds", "a factor 2 where the bounds call for 2^n"), mpq(2, 2**n)),
    ]
    for name, value in (("n!", factorial(n)), ("(n-1)!", factorial(n - 1))):
        ratios = {name: mpq(value), f"1/{name}": mpq(1, value), f"2/{name}": mpq(2, value)}
        ratios |= {f"2^n/{name}": mpq(2**n, value), f"1/(2^n {name})": mpq(1, 2**n * value)}
        found += [
            (Cause("factorial", f"a stray factorial: {label} times the volume"), ratio)
            for label, ratio in ratios.items()
        ]
    return found


def diagnose(
    subject: Region | Zonotope, claim: Claim, true: Ball, fits: Callable[[Ball], bool]
) -> tuple[Cause, ...]:
    """`fits` says whether the claim would have passed, had the volume been its argument."""
    if claim.mantissa is None:
        return (Cause("not-finite", "NaN or infinity: an overflow, or a division by zero"),)
    if not claim.mantissa:
        if claim.power < 0 and true < claim.last_place() / 2:
            text = "a false zero: the volume is under the last place printed; use an exponent"
        else:
            text = "a false zero: the exact rank is full, so a float rank test or underflow lost it"
            text += ", or rows were taken for generators" * isinstance(subject, Zonotope)
        return (Cause("false-zero", text),)
    claimed = claim.ball()
    error = abs(claimed - true)

    def explains(value: Ball) -> bool:
        # Their own rounding may keep a claim from fitting outright.
        miss = abs(claimed - value)
        return fits(value) or bool(miss < abs(value) / 10**6 and miss < error / 1000)

    found = [cause for cause, value in _mistakes(subject, true) if explains(value)]
    if found:
        return tuple({cause.code: cause for cause in reversed(found)}.values())[::-1]
    return tuple(_imprecision(subject, claim, true))[:1]


def _mistakes(subject: Region | Zonotope, true: Ball) -> Iterator[tuple[Cause, Ball]]:
    n = subject.states
    for cause, ratio in factors(n):
        if cause.code == "bounds" or ratio not in (2**n, mpq(1, 2**n)):
            yield cause, true * to_ball(ratio)
    for cause, other in _neighbours(subject):
        with suppress(ExactZonoError):
            yield cause, as_ball(other.volume(digits=_DIGITS, budget=_BUDGET))
    signed = Cause("signed-sum", "a sum of signed determinants, where the signs are mixed")
    yield Cause("sign", "the right size with a minus sign: an absolute value is missing"), -true
    with suppress(ExactZonoError):
        value = _signed_sum(subject)
        if value is not None and not abs(value).overlaps(true):
            yield from ((signed, value), (signed, -value))


def _neighbours(subject: Region | Zonotope) -> Iterator[tuple[Cause, Region | Zonotope]]:
    """The sets that are easily computed in place of this one."""
    if isinstance(subject, Zonotope):
        n, m = subject.states, len(subject.bounds)
        by_rows = [x for row in subject.generators for x in row]
        by_columns = [x for column in transpose(subject.generators) for x in column]
        cause = Cause("transposed", "the generators' entries read in transposed order")
        for rows in (
            [by_rows[i::n] for i in range(n)],
            [by_columns[i * m :][:m] for i in range(n)],
        ):
            yield cause, Zonotope(rows, bounds=subject.bounds)
        return
    system, horizon, backward = subject.system, subject.horizon, subject._backward
    other = Region(system, horizon, not backward)
    yield Cause("region", f"the {other.kind} region's volume, not the {subject.kind}"), other
    if isinstance(horizon, int):
        yield Cause("steps", "one step too many"), Region(system, horizon + 1, backward)
        yield Cause("steps", "one step too few"), Region(system, max(horizon - 1, 0), backward)
    plant = system.continuous if isinstance(system, SampledSystem) else system
    assert isinstance(plant, (System, ContinuousSystem))
    swaps: list[tuple[str, Any, Any]] = [("A", transpose(plant.A), plant.B)]
    if plant.inputs == plant.states:
        swaps += [("B", plant.A, transpose(plant.B))]
        swaps += [("A and B", transpose(plant.A), transpose(plant.B))]
    for name, A, B in swaps:
        swapped: Any = type(plant)(A, B, plant.bounds)
        if isinstance(system, SampledSystem):
            swapped = swapped.sampled(system.dt)
        yield Cause("transposed", f"{name} transposed"), Region(swapped, horizon, backward)


def _signed_sum(subject: Region | Zonotope) -> Ball | None:
    """Σ det over the generators in their order, if there are few enough of them."""
    n = subject.states
    if isinstance(subject, Region):
        steps = subject.horizon
        if not isinstance(steps, int) or steps * len(subject.bounds) * n * n > _SIGNED_OPERATIONS:
            return None
        if isinstance(subject.system, SampledSystem):
            return None
        subject = subject.zonotope()
    columns = transpose(scaled_rows(subject.generators, subject.bounds))
    if len(columns) * n * n > _SIGNED_OPERATIONS:
        return None
    short = all(x.denominator.bit_length() < 500 for column in columns for x in column)
    arithmetic = RATIONALS if short else BALLS
    return to_ball(pfaffian.of_columns(arithmetic, arithmetic.matrix(columns), n))


def _imprecision(subject: Region | Zonotope, claim: Claim, true: Ball) -> Iterator[Cause]:
    if true.is_zero():
        yield Cause("flat", "the set is flat, by its exact rank; the claim may be rounding noise")
        return
    claimed = claim.ball()
    error = abs(claimed - true) / true
    if claim.digits is not None and abs(claimed - true) < claim.last_place():
        yield Cause(
            "printing", "off by under one unit in the last digit: cut off, or too few digits"
        )
    for method in ("auto", "determinants"):
        with suppress(ExactZonoError):
            rough = (
                abs(from_mpf(subject.approx_volume(method=method, budget=_BUDGET)) - true) / true
            )
            if rough * 10**3 > error.min(arb(1)) and rough > 1e-14:
                kept = math.floor(max(-float(rough.mid().log() / arb.const_log10()), 0))
                yield Cause("cancellation", f"cancellation: a run in doubles keeps {kept} digits")
    if error < 1e-4:
        yield Cause("cancellation", "rounding or cancellation: the leading digits are right")
