"""sympy functions, amended so that every formula can be differentiated and lambdified."""

from typing import Any

import sympy

from exactzono.arithmetic import irrationals


class Abs(sympy.Abs):  # type: ignore[misc]
    """|x| of a symbol that is meant to be real but does not say so.

    sympy's own would differentiate into real and imaginary parts. The name is kept, because
    printers go by it.
    """

    @classmethod
    def eval(cls, argument: Any) -> Any:
        if argument.is_number:
            side = irrationals.sign(argument)
            return None if side is None else side * argument
        if not argument.is_extended_real:
            return None
        if len(argument.args) <= 2 and irrationals.masked(argument) == argument:
            return sympy.Abs(argument)
        # sympy would search a long sum for its sign, slowly and after we have, and would
        # trust its own numerics on constants.
        side = -1 if argument.could_extract_minus_sign() else 1
        return sympy.Abs(side * argument, evaluate=False)

    def _eval_derivative(self, symbol: Any) -> Any:
        return self * self.args[0].diff(symbol) / self.args[0]

    def _eval_power(self, exponent: Any) -> Any:
        return self.args[0] ** exponent if exponent.is_even else None


class Root(sympy.CRootOf):  # type: ignore[misc]
    """A real root of a rational polynomial, which generated code holds to 50 digits."""

    def _code(self, printer: Any) -> str:
        return str(printer._print(self.eval_approx(50)))

    _lambdacode = _pythoncode = _numpycode = _mpmathcode = _code


class Surd(sympy.Function):  # type: ignore[misc]
    """√k for an integer past 64 bits, on which NumPy's own sqrt fails."""

    is_positive = is_algebraic = True

    def _eval_power(self, exponent: Any) -> Any:
        if not exponent.is_Integer or exponent == 1:
            return None
        return self.args[0] ** (exponent // 2) * (self if exponent.is_odd else 1)

    def _eval_evalf(self, bits: int) -> Any:
        return self.plain._eval_evalf(bits)

    @property
    def plain(self) -> Any:
        return sympy.Pow(self.args[0], sympy.S.Half, evaluate=False)

    def _text(self, printer: Any, exp: Any = None) -> Any:
        text = printer._print(self.plain)
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"  # LaTeX's keyword

    def _code(self, printer: Any) -> str:
        return str(printer._print(self.plain.evalf(50)))

    _sympystr = _latex = _pretty = _pythoncode = _mpmathcode = _text
    _lambdacode = _numpycode = _code


def with_surds(expression: Any) -> Any:
    powers = (power for power in expression.atoms(sympy.Pow) if power.exp == sympy.S.Half)
    long = {x: Surd(x.base) for x in powers if x.base.is_Integer and x.base >= 2**63}
    return expression.xreplace(long)
