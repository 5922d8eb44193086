"""Signs of irrational constants, decided on balls.

sympy's own numerics are not certified: it takes log(1 + 10⁻¹³) for negative.
"""

from math import prod
from typing import Any

import sympy
from flint import arb
from gmpy2 import mpq

from exactzono.arithmetic.balls import Ball, precision, to_ball
from exactzono.arithmetic.numbers import shown
from exactzono.errors import MethodError
from exactzono.spectrum import Spectrum

_PRECISIONS = (128, 1024, 8192, 65536)
_FUNCTIONS = {
    **{name: getattr(arb, name) for name in ("exp", "log", "sin", "cos", "tan", "floor")},
    **{name: getattr(arb, name) for name in ("sinh", "cosh", "tanh", "asin", "acos", "atan")},
    **{"atan2": arb.atan2, "ceiling": arb.ceil, "Abs": abs, "Surd": arb.sqrt},
    **{"Pi": arb.pi, "Exp1": arb.const_e},
}


def sign(number: Any) -> int | None:
    """−1, 0 or 1, or None if that is not proven."""
    if number.is_Rational:
        return int(sympy.sign(number.p))
    for bits in _PRECISIONS:
        with precision(bits):
            ball = _ball(number)
        if ball > 0 or ball < 0 or ball.is_zero():
            return int(ball > 0) - int(ball < 0)
    return None


def floor(number: Any) -> int:
    """⌊number⌋ or, where that is not proven, one less."""
    if number.is_Rational:
        return int(number.p // number.q)
    lowest = None
    for bits in _PRECISIONS:
        with precision(bits):
            ball = _ball(number)
            if ball.is_finite() and ball.rad() < 0.25:
                lowest = int(ball.lower().floor().unique_fmpz())
                if ball < lowest + 1:
                    break
    if lowest is None:
        raise _undecided(number)
    return lowest


def masked(expression: Any) -> Any:
    """For sympy's reasoning on signs: each irrational constant as a symbol of its proven sign."""
    if expression.is_Rational or not (expression.args or expression.is_number):
        return expression
    if expression.is_number:
        known = {1: "positive", -1: "negative", 0: "zero", None: "real"}[sign(expression)]
        return sympy.Dummy(**{known: True})
    return expression.func(*map(masked, expression.args))


def relation(left: Any, right: Any, operator: str) -> Any:
    """`sympy.Rel`, which is true or false only where that is proven."""
    difference = sympy.S(left - right)
    if difference.is_number and sign(difference) is None:
        raise _undecided(difference)
    verdict = sympy.Rel(masked(difference), 0, operator)
    return verdict if verdict.is_Atom else sympy.Rel(left, right, operator, evaluate=False)


def _undecided(number: Any) -> MethodError:
    return MethodError(
        f"the formula depends on {shown(number)}, which cannot be told from its boundary value; "
        "simplify the entries, or write a symbol in their place"
    )


def _ball(number: Any) -> Ball:
    if number.is_Rational:
        return to_ball(mpq(number.p, number.q))
    if isinstance(number, sympy.CRootOf):
        spectrum = Spectrum(tuple(mpq(c.p, c.q) for c in number.poly.all_coeffs()))
        # Both libraries list the real roots first, in increasing order.
        root = spectrum.roots()[number.index][0]
        return root.real if root.imag.is_zero() else arb.nan()
    parts = list(map(_ball, number.args))
    if number.is_Add or number.is_Mul:
        return sum(parts) if number.is_Add else prod(parts)
    if number.is_Pow:
        return parts[0] ** parts[1]
    function = _FUNCTIONS.get(type(number).__name__)
    return arb.nan() if function is None else function(*parts)
