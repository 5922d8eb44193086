"""Long integers in doubles: exact residues for their values, and scaled doubles for their signs.

With each generator scaled to 1-norm 1, the monomials of any minor sum to at most 1 in absolute
value. If each meets at most r roundings, the double is off by under 1.01·r·2^−53, so beyond
r·2^−52 its sign is proven.
"""

from typing import Any

import numpy as np
from gmpy2 import invert, mpz, next_prime
from numpy.typing import NDArray

from exactzono.methods.sweep.rows import Rows

Doubles = NDArray[np.float64]


def sign_threshold(roundings: int) -> float:
    return roundings * 2.0**-52


def normalised(rows: Rows) -> Doubles:
    """One generator a row, under positive scalings of rows and columns, which change no sign."""
    lengths = [max(map(abs, row)).bit_length() for row in rows]
    longest = max(lengths)
    even = [[int(x) << longest - k for x in row] for row, k in zip(rows, lengths, strict=True)]
    columns = [(column, sum(map(abs, column)) or 1) for column in zip(*even, strict=True)]
    # Python divides integers with one correct rounding, whatever their length.
    return np.array([[x / norm for x in column] for column, norm in columns])


class Residues:
    """Integers modulo primes just over 2^22, as doubles no larger than about half the prime.

    An array has three axes, the first for the primes. A product of two residues is under 2^44, so
    a sum of up to 256 products is under 2^52, and exact in any order.
    """

    def __init__(self, largest: int, unit: mpz = 1) -> None:
        """Enough primes to tell integers within ±largest apart; none of them divides `unit`."""
        self.primes: list[int] = []
        self.modulus, prime = mpz(1), 2**22
        while self.modulus <= 2 * largest:
            prime = int(next_prime(prime))
            if unit % prime:
                self.primes.append(prime)
                self.modulus *= prime
        cofactors = [self.modulus // prime for prime in self.primes]
        units = [c * invert(c, p) for c, p in zip(cofactors, self.primes, strict=True)]
        self._units = np.array(units, dtype=object)
        self._primes = np.array(self.primes, dtype=np.float64)[:, None, None]

    def of(self, integers: Any) -> Doubles:
        """From a two-dimensional object array."""
        return self.reduce(np.array([integers % prime for prime in self.primes], dtype=np.float64))

    def reduce(self, values: Doubles) -> Doubles:
        """In place, for whole numbers under 2^52. Any whole quotient keeps the residue right."""
        quotients = values * (1 / self._primes)
        np.rint(quotients, out=quotients)
        quotients *= self._primes
        values -= quotients
        return values

    def lift(self, residues: Doubles) -> list[mpz]:
        """The integers nearest zero with these residues, one for each column."""
        half = self.modulus // 2
        combined = self._units @ residues.astype(np.int64).astype(object)
        return [(value + half) % self.modulus - half for value in combined]

    def absolute_sum(self, residues: Doubles) -> mpz:
        """Of the integers with these reduced residues, one for each column."""
        return sum(map(abs, self.lift(residues[:, residues.any(axis=0)])), mpz(0))
