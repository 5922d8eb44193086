"""Exact and certified volumes of zonotopes and of reachable and controllable regions."""

import importlib
from typing import TYPE_CHECKING, Any

from exactzono.arithmetic.enclosure import Enclosure
from exactzono.continuous import ContinuousSystem, SampledSystem
from exactzono.errors import (
    ExactZonoError,
    InexactError,
    InputError,
    LimitError,
    MethodError,
    UnboundedError,
    WorkerError,
)
from exactzono.io import as_system, load
from exactzono.lemma import quasi_vandermonde, quasi_vandermonde_sign
from exactzono.plan.reports import CrossCheck, Explanation
from exactzono.region import Region
from exactzono.system import System
from exactzono.zonotope import Zonotope

if TYPE_CHECKING:
    from exactzono import verify
    from exactzono.symbolic import Formula

__version__ = "0.1.0"

__all__ = [
    "ContinuousSystem",
    "CrossCheck",
    "Enclosure",
    "ExactZonoError",
    "Explanation",
    "Formula",
    "InexactError",
    "InputError",
    "LimitError",
    "MethodError",
    "Region",
    "SampledSystem",
    "System",
    "UnboundedError",
    "WorkerError",
    "Zonotope",
    "as_system",
    "load",
    "quasi_vandermonde",
    "quasi_vandermonde_sign",
    "verify",
]


def __getattr__(name: str) -> Any:
    """These load on first use: sympy alone would triple the start-up time."""
    if name == "verify":
        return importlib.import_module("exactzono.verify")
    if name == "Formula":
        return importlib.import_module("exactzono.symbolic").Formula
    raise AttributeError(f"module 'exactzono' has no attribute {name!r}")
