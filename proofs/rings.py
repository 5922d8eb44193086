"""Polynomials over ℚ as an `Arithmetic`, so that the package's own lines run on indeterminates.

A ring has no absolute value. `Formal` and `Ordered` each supply a sound one.
"""

from itertools import combinations, count

from flint import fmpq_mpoly_ctx

from exactzono.arithmetic.domains import Arithmetic


class Polynomials(Arithmetic):
    """A ring with `size` indeterminates, handed out one by one. An inexact division raises."""

    def __init__(self, size):
        self._context = fmpq_mpoly_ctx.get(("x", size))
        self._unused = count()
        self.zero, self.one = self.number(0), self.number(1)

    def number(self, value):
        return self._context.constant(int(value))

    def fresh(self):
        return self._context.gen(next(self._unused))

    def vector(self, length):
        return [self.fresh() for _ in range(length)]

    def vectors(self, number, length):
        return [self.vector(length) for _ in range(number)]

    def skew(self, size):
        matrix = [[self.zero] * size for _ in range(size)]
        for i, j in combinations(range(size), 2):
            matrix[i][j] = self.fresh()
            matrix[j][i] = -matrix[i][j]
        return matrix

    def substitute(self, polynomial, variable, value):
        return polynomial.compose(*(value if x == variable else x for x in self._context.gens()))

    def integral(self, polynomial, variable, upper):
        """∫ from 0 to `upper`."""
        return self.substitute(polynomial.integral(str(variable)), variable, upper)


class Formal(Polynomials):
    """|c·Πf^e| is |c|·Πa_f^e, with a new indeterminate a_f for each irreducible factor f.

    Putting a_f = |f(x)| turns an identity in the a_f into one between true absolute values, at
    every real or complex point x. Only |pq| = |p||q| is used, so no sign is ever assumed.
    """

    def __init__(self, size):
        super().__init__(size)
        self._known = []

    def positive(self):
        """An indeterminate that is its own absolute value."""
        symbol = self.fresh()
        self._known.append((symbol, symbol))
        return symbol

    def magnitude(self, value):
        content, factors = value.factor()
        result = abs(content) * self.one
        for factor, exponent in factors:
            result *= self._symbol(factor) ** exponent
        return result

    def _symbol(self, factor):
        # FLINT's factors are primitive with a positive leading term, so f and −f are one entry.
        for known, symbol in self._known:
            if known == factor:
                return symbol
        self._known.append((factor, self.positive()))
        return self._known[-1][1]


class Ordered(Polynomials):
    """A polynomial whose coefficients share a sign has that sign where its indeterminates are > 0.

    Asking for any other sign raises.
    """

    def __init__(self, size):
        super().__init__(size)
        self._unsigned = []

    def unsigned(self):
        """An indeterminate that ranges over all reals: no sign may depend on it."""
        self._unsigned.append(self.fresh())
        return self._unsigned[-1]

    def sign(self, value):
        signs = {1 if coefficient > 0 else -1 for coefficient in value.coeffs()}
        if len(signs) > 1 or any(value % x != value for x in self._unsigned):
            raise ArithmeticError(f"the sign of {value} is not evident")
        return signs.pop() if signs else 0

    def magnitude(self, value):
        return self.sign(value) * value

    def increasing(self, length):
        """The general 0 < λ₁ < … < λ_length."""
        gaps = self.vector(length)
        return [sum(gaps[: i + 1]) for i in range(length)]


def _operator(operation):
    def method(self, other):
        other = other.value if isinstance(other, Boxed) else self.ring.number(other)
        return Boxed(self.ring, operation(self.value, other))

    return method


class Boxed:
    """A polynomial with `abs`, `<` and an exact `//`, for code that takes no `Arithmetic`."""

    def __init__(self, ring, value):
        self.ring, self.value = ring, value

    __add__ = __radd__ = _operator(lambda x, y: x + y)
    __mul__ = __rmul__ = _operator(lambda x, y: x * y)
    __sub__ = _operator(lambda x, y: x - y)
    __rsub__ = _operator(lambda x, y: y - x)
    __floordiv__ = _operator(lambda x, y: x / y)

    def __pow__(self, exponent):
        return Boxed(self.ring, self.value**exponent)

    def __neg__(self):
        return Boxed(self.ring, -self.value)

    def __abs__(self):
        return Boxed(self.ring, self.ring.magnitude(self.value))

    def __bool__(self):
        return bool(self.value)

    def __eq__(self, other):
        return not self - other

    def __lt__(self, other):
        return self.ring.sign((self - other).value) < 0

    def __ge__(self, other):
        return not self < other

    def __le__(self, other):
        return -self >= -other


def boxed(ring, values):
    """A polynomial, or nested sequences of them, as `Boxed`."""
    if isinstance(values, list | tuple):
        return [boxed(ring, value) for value in values]
    return Boxed(ring, values)
