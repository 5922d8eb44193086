"""Exact and certified volumes of zonotopes and of reachable and controllable regions."""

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
from exactzono.lemma import quasi_vandermonde, quasi_vandermonde_sign
from exactzono.plan.reports import CrossCheck, Explanation
from exactzono.region import Region
from exactzono.system import System
from exactzono.zonotope import Zonotope

__version__ = "0.1.0"

__all__ = [
    "ContinuousSystem",
    "CrossCheck",
    "Enclosure",
    "ExactZonoError",
    "Explanation",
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
    "quasi_vandermonde",
    "quasi_vandermonde_sign",
]
