"""Runs the hard cases against another implementation."""

import inspect
import math
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

from gmpy2 import mpq

from exactzono.arithmetic.balls import precision, to_ball
from exactzono.arithmetic.matrices import scaled_rows
from exactzono.arithmetic.numbers import read_number, shown
from exactzono.errors import InputError
from exactzono.verify import runners
from exactzono.verify.claims import FLOAT_TOLERANCE, read_claim, read_tolerance
from exactzono.verify.comparison import compare
from exactzono.verify.report import Audit, Result
from exactzono.verify.runners import Reply
from exactzono.verify.suite import Case, cases
from exactzono.zonotope import Zonotope


def audit(
    function: Callable[..., Any] | Sequence[str],
    *,
    kind: str | None = None,
    bounds: Any = (-1, 1),
    rel: Any = 1e-9,
    timeout: Any = 10,
    skip: Collection[str] = (),
) -> Audit:
    """Run the suite against `function(G)` or `function(A, B, steps)`, which get float64 arrays.

    It returns the volume, or raises `NotImplementedError` to decline a case. It runs in another
    process with `timeout` seconds for each case; with `timeout=None` it runs in this one. A list of
    words is a program, as for `exactzono audit`. `kind` is "generators" or "systems", and is
    otherwise told from the function's parameters. `skip` names cases or topics to leave out.
    """
    tolerance = read_tolerance(FLOAT_TOLERANCE if rel is None else rel)
    seconds = None if timeout is None else float(min(read_number(timeout, "timeout"), 10**6))
    if seconds is not None and seconds <= 0:
        raise InputError(f"timeout is {shown(timeout)}; it must be a positive number of seconds")
    if callable(function):
        suite, runner = (
            cases(kind or _kind_of(function), bounds),
            runners.function(function, seconds),
        )
    elif isinstance(function, (list, tuple)) and function:
        suite = cases(kind or "all", bounds)
        runner = runners.program([str(word) for word in function], seconds)
    else:
        raise InputError(f"{shown(function)} is neither a function nor a list of a program's words")
    skipped = {skip} if isinstance(skip, str) else set(skip)
    if unknown := skipped - {label for case in cases() for label in (case.name, case.topic)}:
        raise InputError(f"there is no case or topic {shown(min(unknown))} to skip")
    with runner as ask:
        replies = (Reply("skipped") if skipped & {c.name, c.topic} else ask(c) for c in suite)
        results = tuple(map(partial(_judged, tolerance=tolerance), suite, replies))
    return Audit(results, float(tolerance or 0))


def _kind_of(function: Callable[..., Any]) -> str:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # a compiled function may not tell
        return "generators"
    for kind, arguments in (("generators", 1), ("systems", 3)):
        try:
            signature.bind(*range(arguments))
        except TypeError:
            continue
        return kind
    raise InputError("the function must take (G), or (A, B, steps)")


def _judged(case: Case, reply: Reply, tolerance: mpq) -> Result:
    if reply.status != "answered":
        return Result(case, reply.status, detail=reply.detail)
    try:
        claim = read_claim(reply.value)
        comparison = compare(case.subject, reply.value, tolerance)
    except InputError as error:
        return Result(case, "no number", detail=str(error))
    if claim.mantissa is None:
        return Result(case, "not finite", comparison)
    if not comparison.ok and not case.volume:
        # Zero has no relative error, so noise is measured against the bounding box.
        with precision(64):
            if abs(claim.ball()) <= to_ball(tolerance * _box(case)):
                return Result(case, "ok", comparison, "rounding noise on a flat set")
    return Result(case, "ok" if comparison.ok else "wrong", comparison)


def _box(case: Case) -> mpq:
    shape = case.subject if isinstance(case.subject, Zonotope) else case.subject.zonotope()
    return math.prod(sum(map(abs, row)) for row in scaled_rows(shape.generators, shape.bounds))
