"""Sums of absolute values whose signs are not known."""

from typing import Any

from exactzono.symbolic.quotients import Quotient

# The factors between the bars, by their text, since FLINT's polynomials have no hash.
Bars = frozenset[str]


class Magnitudes:
    """Σ c·|f₁f₂…|, as the coefficient c of each set of factors. `factors` is the ring's index."""

    def __init__(self, terms: dict[Bars, Quotient], factors: dict[str, Quotient]) -> None:
        self.terms, self.factors = terms, factors

    def __add__(self, other: "Magnitudes") -> "Magnitudes":
        terms = dict(self.terms)
        for bars, value in other.terms.items():
            terms[bars] = terms[bars] + value if bars in terms else value
        return Magnitudes(terms, self.factors)

    def __radd__(self, number: int) -> "Magnitudes":
        some = next(iter(self.terms.values()))
        return self + Magnitudes({frozenset(): some * 0 + number}, self.factors)

    def __sub__(self, other: "Magnitudes") -> "Magnitudes":
        return self + Magnitudes({bars: -c for bars, c in other.terms.items()}, self.factors)

    def __mul__(self, other: "Magnitudes") -> "Magnitudes":
        terms: dict[Bars, Any] = {}
        for left, first in self.terms.items():
            for right, second in other.terms.items():
                value = first * second
                for name in left & right:
                    value = value * self.factors[name] ** 2
                terms[left ^ right] = value + terms.get(left ^ right, 0)
        return Magnitudes(terms, self.factors)
