"""State-space objects of python-control, SciPy and sympy, told apart without importing those."""

from typing import Any

from exactzono.arithmetic.numbers import shown
from exactzono.continuous import ContinuousSystem, SampledSystem
from exactzono.errors import InputError
from exactzono.system import System

_NO_BASIS = {
    "control": ({"TransferFunction"}, "control.ss(obj)"),
    "scipy": ({"TransferFunction", "ZerosPolesGain"}, "obj.to_ss()"),
    "sympy": ({"TransferFunction", "TransferFunctionMatrix"}, "obj.rewrite(StateSpace)"),
}


def as_system(
    obj: Any, bounds: Any = None, floats: str = "decimal"
) -> System | ContinuousSystem | SampledSystem:
    """The system of a state-space object, discrete or continuous as the object says.

    `bounds` is (−1, 1) by default. One of our own systems keeps its bounds unless they are given.
    """
    if isinstance(obj, SampledSystem):
        return SampledSystem(_rebounded(obj.continuous, bounds, floats), obj.dt)
    if isinstance(obj, (System, ContinuousSystem)):
        return _rebounded(obj, bounds, floats)  # type: ignore[no-any-return]
    bounds = (-1, 1) if bounds is None else bounds
    classes = {(cls.__module__.partition(".")[0], cls.__name__) for cls in type(obj).__mro__}
    if ("control", "StateSpace") in classes:
        if obj.dt is None:
            raise InputError(
                "the system's dt is None, which leaves its time unspecified; set dt=0 for "
                "continuous time, or dt=True or the period for discrete time"
            )
        return (ContinuousSystem if obj.dt == 0 else System)(obj.A, obj.B, bounds, floats)
    if ("scipy", "StateSpace") in classes:
        kind = System if ("scipy", "dlti") in classes else ContinuousSystem
        return kind(obj.A, obj.B, bounds, floats)
    if classes & {("sympy", "StateSpace"), ("sympy", "DiscreteStateSpace")}:
        kind = System if ("sympy", "DiscreteStateSpace") in classes else ContinuousSystem
        return kind(obj.state_matrix, obj.input_matrix, bounds, floats)
    for library, (names, way_out) in _NO_BASIS.items():
        if any((library, name) in classes for name in names):
            raise InputError(
                "a transfer function has no state basis, and the volume depends on the basis; "
                f"choose a realisation first, such as {way_out}"
            )
    raise InputError(
        f"{shown(obj)} is not a python-control, SciPy or sympy StateSpace; "
        "for matrices use System(A, B) or ContinuousSystem(A, B), and for a file load()"
    )


def _rebounded(plant: System | ContinuousSystem, bounds: Any, floats: str) -> Any:
    return plant if bounds is None else type(plant)(plant.A, plant.B, bounds, floats)
