"""Estimates of time and memory, made before any work starts.

The constants are seconds on the machine named in docs/performance.md.
"""

from dataclasses import dataclass

# Counts are clipped here before they become floats; anything this large is refused anyway.
_HOPELESS = 10**60


@dataclass(frozen=True)
class Cost:
    """Seconds on one core, peak bytes, and whether the work can be split over processes."""

    seconds: float = 0.0
    memory: float = 0.0
    parallel: bool = False

    def __add__(self, other: "Cost") -> "Cost":
        longer = self if self.seconds >= other.seconds else other
        return Cost(self.seconds + other.seconds, max(self.memory, other.memory), longer.parallel)


def count(value: float) -> float:
    """A count of any size as a float that cannot overflow in a product of a few."""
    return float(min(value, _HOPELESS))


def multiply_seconds(bits: float) -> float:
    """One product of two `mpz` of this length, called from Python; fitted from 60 to 1.6e7 bits."""
    bits = count(bits)
    return float(7e-8 + min(2.5e-7 * (bits / 1000) ** 1.45, 3.3e-3 * (bits / 1e6) ** 1.25))


def gcd_seconds(bits: float) -> float:
    """Reducing one fraction whose two parts have this length; fitted over the same range."""
    return float(1e-7 + 3e-6 * (count(bits) / 1000) ** 1.44)
