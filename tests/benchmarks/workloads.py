"""What the benchmark runs. Every workload starts from raw entries, so reading them is timed too.

Known values come from a separate implementation; long ones are given modulo 2^61 − 1.
"""

import math
import random
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple
from unittest import mock

import mpmath
import plants
from gmpy2 import mpz

import exactzono as ez
from exactzono.methods.sweep import project, zonotope

PRIME = 2**61 - 1


class Workload(NamedTuple):
    """`speedup` is the target as times the baseline's speed, and `seconds` the target time."""

    name: str
    build: Callable
    check: Callable
    digits: int | None = None
    speedup: float | None = None
    seconds: float | None = None
    baseline: bool = False


def residue(expected):
    return lambda value, _: (value.numerator - expected * value.denominator) % PRIME == 0


def near(text):
    def check(enclosure, _):
        with mpmath.workdps(80):
            true = mpmath.mpf(text)
            slack = 2 * true / 10 ** (len(text.partition("e")[0].lstrip("0.").replace(".", "")) - 1)
            return enclosure.lower - slack <= true <= enclosure.upper + slack

    return check


def by_projection(value, subject):
    """Against big integers alone, with every float filter off."""
    rows, factor = zonotope.to_integers(subject.generators)
    with mock.patch.object(project, "LIMBS_BITS", 0):
        return value == factor * project.total(rows, mpz(1))


def by_other_digits(value, subject):
    if isinstance(value, ez.Enclosure):
        other = subject.volume(digits=value.digits // 2)
        return max(value.lower, other.lower) <= min(value.upper, other.upper)
    return value in subject.volume(digits=12, method=subject.explain().method)


def integers(n, m):
    rng = random.Random(1)
    G = [[rng.randint(-100, 100) for _ in range(m)] for _ in range(n)]
    return lambda: ez.Zonotope(G, bounds=(0, 1))


def floats(n, m):
    rng = random.Random(1)
    G = [[rng.gauss(0, 1) for _ in range(m)] for _ in range(n)]
    return lambda: ez.Zonotope(G, bounds=(0, 1))


def region(pair, steps, kind="reachable"):
    A, B = (pair.A, pair.B) if isinstance(pair, ez.System) else pair
    A, B = ([list(map(str, row)) for row in matrix] for matrix in (A, B))
    return lambda: getattr(ez.System(A, B), kind)(steps)


TEN_POLES = plants.companion([Fraction(k, 11) for k in range(1, 11)])
TWENTY_POLES = plants.companion([Fraction(11 * k, 210) for k in range(1, 21)])
THREE_STATES = [[0, 1, 0], [0, 0, 1], ["1/2", "-3/2", "3/2"]], [[0], [0], [1]]
THREE_AXES = (
    [[1 if i == j else "0.1" if j == i + 1 and j % 2 else 0 for j in range(6)] for i in range(6)],
    [[("0.005", "0.1")[i % 2] if i // 2 == j else 0 for j in range(3)] for i in range(6)],
)
RANDOM = {
    (3, 200): (456955223625, 20),
    (3, 1000): (57345717118677, 100),
    (4, 100): (156381148116364, 10),
    (5, 40): (3426071500174568, 7),
    (6, 30): (401224929626693654, 5),
    (10, 20): (132788417483008416420416659, 1),
}


def against_floats():
    table_1, table_2 = region(plants.EXAMPLE_1, 800), region(plants.EXAMPLE_2, 400, "controllable")
    yield Workload("Table 1, N = 800", table_1, residue(707771010527903390), None, 5000, None, True)
    yield Workload(
        "Table 2, N = 400", table_2, residue(377489921778468967), None, 50000, None, True
    )
    for (n, m), (value, target) in RANDOM.items():
        name = f"integers {n} × {m}"
        yield Workload(name, integers(n, m), residue(value), speedup=target, baseline=True)
    for n, m in RANDOM:
        yield Workload(f"17-digit floats {n} × {m}", floats(n, m), by_projection, baseline=True)


def exact():
    for name, build, value, seconds in (
        ("integers 2 × 100,000", integers(2, 100_000), 18682792756341, None),
        ("Example 1, N = 10^5", region(plants.EXAMPLE_1, 10**5), 1651584743555428353, 3),
        ("ten poles, N = 1000", region(TEN_POLES, 1000), 1791561899213688722, None),
        ("two rotations, N = 400", region(plants.TWO_ROTATIONS, 400), 720659250863689423, 4),
        ("satellite, N = 100", region(plants.SATELLITE, 100), 2154312257951142747, 2),
        ("three states, N = 2000", region(THREE_STATES, 2000), 329406144351474185, 2),
        ("three axes, N = 5000", region(THREE_AXES, 5000), 578703634259262037037000, 0.1),
    ):
        yield Workload(name, build, residue(value), seconds=seconds)


def certified():
    value = near("4.7862649785934070087917509864523431581037593232814e+193931191174946771")
    build = region(plants.EXAMPLE_2, 10**18)
    yield Workload("Example 2, N = 10^18, 40 digits", build, value, 40, seconds=0.05)
    value = near("1.3170930749447713531649623848063316340806543212557e+20256")
    build = region(TWENTY_POLES, 10**6)
    yield Workload("twenty poles, N = 10^6, 30 digits", build, value, 30, seconds=1)
    yield Workload(
        "Table 3, 100,000 digits",
        region(plants.EXAMPLE_2, math.inf, "controllable"),
        lambda enclosure, _: "3200000000000000/3605857" in enclosure,
        100_000,
        seconds=1,
    )
    build = region(plants.FOUR_TANKS, math.inf)
    yield Workload("four tanks, N = ∞, 8 digits", build, near("0.638306252190"), 8, seconds=10)


def growth():
    """Each workload, and then ten times its size."""
    for name, make, size, digits in (
        ("Example 2, 40 digits, N = {:.0e}", lambda N: region(plants.EXAMPLE_2, N), 10**17, 40),
        ("Example 1, exact, N = {:,}", lambda N: region(plants.EXAMPLE_1, N), 10**4, None),
        ("three states, exact, N = {:,}", lambda N: region(THREE_STATES, N), 2000, None),
        ("two rotations, exact, N = {:,}", lambda N: region(plants.TWO_ROTATIONS, N), 100, None),
        ("satellite, 20 digits, N = {:,}", lambda N: region(plants.SATELLITE, N), 50, 20),
        ("integers 3 × {:,}", lambda m: integers(3, m), 1000, None),
        ("integers 5 × {:,}", lambda m: integers(5, m), 20, None),
    ):
        for scaled in (size, 10 * size):
            build = make(scaled)
            check = by_shearing if isinstance(build(), ez.Zonotope) else by_other_digits
            yield Workload(name.format(scaled), build, check, digits)


def by_shearing(value, subject):
    """Against the same volume in a sheared basis, where every intermediate number differs."""
    n = subject.states
    return (
        value == subject.map([[int(j in (i, i + 1)) for j in range(n)] for i in range(n)]).volume()
    )


SECTIONS = {"floats": against_floats, "exact": exact, "certified": certified, "growth": growth}
