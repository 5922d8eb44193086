"""Comparisons with irrational constants, which are proven or refused."""

from typing import Any

import sympy

from exactzono.arithmetic import irrationals
from exactzono.arithmetic.numbers import shown
from exactzono.errors import MethodError


def whole_below(number: Any) -> int:
    """⌊number⌋ or, where that is not proven, one less."""
    if (whole := irrationals.whole_below(number)) is None:
        raise _undecided(number)
    return whole


def floor(number: Any) -> int:
    whole = whole_below(number)
    if irrationals.sign(number - (whole + 1)) != -1:
        raise _undecided(number)
    return whole


def relation(left: Any, right: Any, operator: str) -> Any:
    """`sympy.Rel`, which is true or false only where that is proven."""
    difference = sympy.S(left - right)
    if difference.is_number and irrationals.sign(difference) is None:
        raise _undecided(difference)
    verdict = sympy.Rel(irrationals.masked(difference), 0, operator)
    return verdict if verdict.is_Atom else sympy.Rel(left, right, operator, evaluate=False)


def _undecided(number: Any) -> MethodError:
    return MethodError(
        f"the formula depends on {shown(number)}, which cannot be told from its boundary value; "
        "simplify the entries, or write a symbol in their place"
    )
