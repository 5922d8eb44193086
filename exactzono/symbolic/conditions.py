"""The conditions of a formula, each cut down to what is not known yet.

They hold no division, and those that make a root or an angle real come before the ones that use it.
"""

from collections.abc import Iterable
from math import prod

import sympy

from exactzono.errors import MethodError
from exactzono.symbolic import constants
from exactzono.symbolic.atoms import Expression
from exactzono.symbolic.polynomials import Polynomials, Sign
from exactzono.symbolic.quotients import Polynomial, Quotient

# A value and how it compares with 0: "!=", ">=" or ">".
Demand = tuple[Quotient, str]


class Conditions:
    def __init__(self, ring: Polynomials) -> None:
        self._ring = ring
        self._relations: list[Expression] = []
        self._nonzero: dict[str, Polynomial] = {}

    def require(self, value: Quotient, relation: str, what: str) -> None:
        if not self._add(value, relation, thin=True):
            raise MethodError(f"the formula needs {what}, which cannot hold for these entries")

    def require_domain(self) -> None:
        """That everything read so far is defined and real."""
        while self._ring.domain:
            self.require(*self._ring.domain.pop(0), "real and finite entries")

    def require_nonzero(self, factor: Polynomial) -> None:
        atom = next(iter(self._ring.atoms.used(factor).values()))
        if atom.is_Pow and factor == self._ring.atoms.generator(atom):
            self._add(self._ring.number(atom.base), "!=", thin=True)
        else:
            self._nonzero.setdefault(str(factor), factor)

    def state(self, relation: Expression) -> None:
        if relation == sympy.false:
            raise MethodError(
                "the conditions of the formula cannot hold for these entries; if they are "
                "related, as √2, √3 and √6 are, simplify them or write symbols in their place"
            )
        if relation != sympy.true and relation not in self._relations:
            self._relations.append(relation)

    def attempt(self, demands: Iterable[Demand], keep: bool = True) -> bool:
        """Add them all or, if they are seen to leave no open set of points, none."""
        before = list(self._relations), dict(self._nonzero), dict(self._ring.facts)
        possible = all(self._add(value, relation, thin=False) for value, relation in demands)
        if not (possible and keep):
            self._relations, self._nonzero, self._ring.facts = before
        return possible

    def relations(self) -> list[Expression]:
        """Those that keep a divisor from zero come first, since the others may hold one."""
        self.require_domain()
        ordered, self._relations = self._relations, []
        for factor in self._nonzero.values():
            sign = self._ring.sign(factor)
            if not (sign and sign.strict):
                self.state(self._compare(factor, "!="))
        return self._relations + ordered

    def _add(self, value: Quotient, relation: str, thin: bool) -> bool:
        """False if it fails everywhere or, unless `thin`, wherever the value is not zero."""
        ring = self._ring
        constant, factors = ring.factor(ring.normal(value))
        if constant == 0:
            return relation == ">="
        side = 1 if constant > 0 else -1
        unknown: list[Polynomial] = []
        vanishing: list[Polynomial] = []  # ≥ 0, but at their zeros the other signs are free
        for factor, exponent in factors:
            sign = ring.sign(factor)
            nonzero = exponent < 0 or relation != ">=" or (sign is not None and sign.strict)
            if exponent % 2 and sign is None:
                unknown.append(factor)
            elif exponent % 2 and sign is not None:
                side *= sign.side
            if not nonzero and (sign or exponent % 2 == 0):
                vanishing.append(factor**2)
            if exponent < 0 or relation == "!=" or (relation == ">" and factor not in unknown):
                self.require_nonzero(factor)
        if relation == "!=" or (side > 0 and not unknown):
            return True
        if not unknown and not (thin and vanishing):
            return False
        if len(unknown) == 1 and not vanishing:
            stated = self._compare(side * unknown[0], relation)
            ring.facts[str(unknown[0])] = Sign(side, relation == ">")
        else:
            product = prod(map(ring.atoms.express, unknown + vanishing))
            stated = constants.relation(
                product, 0, relation if side > 0 else relation.replace(">", "<")
            )
        if stated == sympy.false:
            return False
        self.state(stated)
        return True

    def _compare(self, polynomial: Polynomial, relation: str) -> Expression:
        """With the negative terms on the other side, and a lone number on the right."""
        atoms = self._ring.atoms
        positive = atoms.context.from_dict({m: c for m, c in polynomial.terms() if c > 0})
        left, right = atoms.express(positive), atoms.express(positive - polynomial)
        if left.is_number:
            left, right, relation = right, left, relation.replace(">", "<")
        return constants.relation(left, right, relation)
