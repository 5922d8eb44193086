"""The indeterminates of a formula: symbols, and what is no rational function of them.

An identity between polynomials survives any substitution. So exp(x) or √2 may stand as an
indeterminate of its own. A relation that goes unnoticed matters only where we divide: see
`Polynomials.keep_divisor`.
"""

from typing import Any

import sympy
from flint import fmpq_mpoly_ctx
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from exactzono.symbolic import functions, limits
from exactzono.symbolic.quotients import Meter, Polynomial

Expression = Any

UNKNOWNS = (sympy.Symbol, sympy.Indexed, MatrixElement, AppliedUndef)


class Atoms:
    def __init__(self, meter: Meter) -> None:
        self.context = fmpq_mpoly_ctx.get(("x", limits.INDETERMINATES), "lex")
        self._meter = meter
        self._generators = self.context.gens()
        self._places: dict[Expression, int] = {}
        self._expressions: dict[int, Expression] = {}
        self._stand_ins: dict[Expression, Expression] = {}
        self._squares: list[tuple[int, Polynomial]] = []
        self._terms = 0

    def __contains__(self, atom: Expression) -> bool:
        return atom in self._places

    def generator(self, atom: Expression, square: Polynomial = None) -> Polynomial:
        """The indeterminate for `atom`, whose square, if given, is a polynomial in earlier ones."""
        if atom not in self._places:
            # Later atoms come first in the order, so that division by atom² − square lowers atom.
            place = limits.INDETERMINATES - 1 - len(self._places)
            if place < 0:
                raise limits.too_large(f"it has over {limits.INDETERMINATES} symbols and functions")
            self._places[atom], self._expressions[place] = place, atom
            if square is not None:
                self._squares.insert(0, (place, self._generators[place] ** 2 - square))
        return self._generators[self._places[atom]]

    def used(self, polynomial: Polynomial) -> dict[int, Expression]:
        """The atoms that occur, by their place in a monomial."""
        degrees = polynomial.degrees()
        return {place: atom for place, atom in self._expressions.items() if degrees[place] > 0}

    def roots(self, polynomial: Polynomial) -> list[int]:
        """The places of the atoms that occur and have a known square, latest first."""
        return [place for place, _ in self._squares if polynomial.degrees()[place] > 0]

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        """With every known square put in."""
        for place, relation in self._squares:
            if (degree := int(polynomial.degrees()[place])) > 1:
                self._meter.spend(10 * len(polynomial) * degree * len(relation) ** 2)
                polynomial = polynomial % relation
        return polynomial

    def conjugate(self, polynomial: Polynomial, place: int) -> Polynomial:
        """With one atom negated."""
        return self.context.from_dict(
            {powers: -c if powers[place] % 2 else c for powers, c in polynomial.terms()}
        )

    def divides_zero(self, polynomial: Polynomial) -> bool:
        """As √2·√3 − √6 does: its product with its conjugates is zero."""
        polynomial = self.reduced(polynomial)
        while places := self.roots(polynomial):
            conjugate = self.conjugate(polynomial, places[0])
            polynomial = self.reduced(self._meter.product(polynomial, conjugate))
        return bool(polynomial.is_zero())

    def express(self, polynomial: Polynomial, counted: bool = True) -> Expression:
        self._meter.spend(10_000 * len(polynomial))
        self._terms += (len(polynomial) - 1) * counted
        if self._terms > limits.TERMS:
            raise limits.too_large(f"it has over {limits.TERMS:,} terms")
        used = self.used(polynomial).items()
        return sympy.Add(
            *(
                sympy.Mul(rational(c), *(atom ** int(powers[i]) for i, atom in used if powers[i]))
                for powers, c in polynomial.terms()
            )
        )

    def real(self, expression: Expression) -> Expression:
        """With a real stand-in for each unknown that is not declared real."""
        for unknown in sorted(expression.atoms(*UNKNOWNS), key=sympy.default_sort_key):
            if unknown not in self._stand_ins and not (unknown.is_Symbol and unknown.is_real):
                self._stand_ins[unknown] = sympy.Dummy(str(unknown), real=True)
        return expression.xreplace(self._stand_ins)

    def restored(self, expression: Expression) -> Expression:
        """In the user's own symbols again."""
        if not self._stand_ins:
            return expression
        originals = {stand_in: unknown for unknown, stand_in in self._stand_ins.items()}

        def restore(part: Expression) -> Expression:
            if not part.args or not part.free_symbols:
                return originals.get(part, part)
            if part.is_Mul and part.args[0].is_Rational:
                return scaled(part.args[0], sympy.Mul(*map(restore, part.args[1:])))
            if part.is_Relational:
                return part.func(*map(restore, part.args), evaluate=False)
            build = functions.Abs if isinstance(part, sympy.Abs) else part.func
            return build(*map(restore, part.args))

        return restore(expression)


def scaled(number: Expression, product: Expression) -> Expression:
    """Their product. sympy would multiply a number into a lone sum."""
    if product.is_Add and abs(number) != 1:
        return sympy.Mul(number, product, evaluate=False)
    return number * product


def rational(value: Any) -> Expression:
    """A FLINT or gmpy2 fraction, which is in lowest terms already."""
    return sympy.Rational.from_coprime_ints(int(value.numerator), int(value.denominator))
