"""The error for a route that is past the budget or the limits, with what would work instead."""

import time
from collections.abc import Callable
from dataclasses import replace
from math import ceil

from exactzono import limits
from exactzono.arithmetic.enclosure import bits_for
from exactzono.cost import duration, size
from exactzono.errors import ExactLimitError, ExactZonoError, LimitError
from exactzono.plan.route import Request, Route

# The refusal must come at once, so the search for alternatives stops after this long.
_SEARCH_SECONDS = 0.5
_DIGITS = (20, 10, 6, 3)


def over_limit(
    route: Route, method: str, request: Request, plan: Callable[[str, Request], Route]
) -> LimitError:
    deadline = time.monotonic() + _SEARCH_SECONDS

    def works(other: Request, by: str = method) -> bool:
        try:
            return time.monotonic() < deadline and other.affords(plan(by, other).cost)
        except ExactZonoError:
            return False

    cost, ways = route.cost, []
    fewer = (d for d in _DIGITS if request.bits is None or bits_for(d) + 8 < request.bits)
    digits = next((d for d in fewer if works(replace(request, bits=bits_for(d) + 2))), None)
    if digits is not None:
        ways.append(f"digits={digits}")
    if method != "auto" and works(request, "auto"):
        ways.append("method 'auto'")
    if steps := _most_steps(request, works):
        ways.append(f"fewer steps (about {steps:,})")
    if cost.fits:
        if cost.parallel and (jobs := ceil(cost.seconds / request.budget)) <= limits.JOBS:
            ways.append(f"more jobs ({jobs} cores)")
        ways.append("a larger budget")
    if not ways or (cost.seconds > 1e6 and len(ways) == 1):
        ways.insert(0, "fewer states, steps or generators")
    kind = ExactLimitError if request.bits is None and digits is not None else LimitError
    return kind(f"{excess(route, request)}. What would work: {', or '.join(ways)}")


def excess(route: Route, request: Request) -> str:
    cost = route.cost
    if cost.result_bits > limits.EXACT_RESULT_BITS:
        return (
            f"the exact volume would have about {cost.result_bits * 0.301:.2g} digits, "
            f"past the limit of {limits.EXACT_RESULT_BITS * 0.301:.2g}"
        )
    estimate = f"{route.method} is estimated to take {duration(request.seconds(cost))}"
    if not cost.fits:
        return (
            f"{estimate} and {size(cost.memory)}, past the limit of {limits.MEMORY_BYTES >> 20} MiB"
        )
    return f"{estimate}, over the budget of {request.budget:g} s"


def _most_steps(request: Request, works: Callable[[Request], bool]) -> int:
    """A horizon that is affordable and within about a tenth of the longest such; 0 if none."""
    if not isinstance(request.last, int) and not request.infinite:
        return 0

    def up_to(steps: int) -> Request:
        shorter = range(1, steps + 1)
        return request.at(shorter if len(request.horizons) > 1 else [steps])

    low, high = 1, int(min(request.last, 2**40))
    while high > low + 1 and high > 1.1 * low:
        middle = max(int((low * high) ** 0.5), low + 1)
        low, high = (middle, high) if works(up_to(middle)) else (low, middle)
    return low if low > 1 else 0
