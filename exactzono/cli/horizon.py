"""The options that pick a region of a model."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from exactzono.continuous import ContinuousSystem
from exactzono.errors import InputError
from exactzono.region import Plant, Region
from exactzono.zonotope import Zonotope

Command = TypeVar("Command", bound=Callable[..., Any])
Arguments = dict[str, Any]


def horizon_options(command: Command) -> Command:
    options = (
        click.option("--steps", metavar="N", help="The horizon in steps, or inf."),
        click.option("--time", metavar="T", help="The horizon in continuous time, or inf."),
        click.option("--controllable", is_flag=True, help="That region, not the reachable one."),
    )
    for option in reversed(options):
        command = option(command)
    return command


def horizon_text(model: Plant, arguments: Arguments) -> str:
    """The text of --steps or --time, whichever the model takes."""
    steps, time = arguments["steps"], arguments["time"]
    if isinstance(model, ContinuousSystem):
        if steps is not None or time is None:
            raise InputError(
                "the model is continuous: give --time T, or sample it with --dt and give --steps N"
            )
        return str(time)
    if time is not None:
        raise InputError(
            "--time is for a --continuous model without --dt; this one takes --steps N"
        )
    if steps is None:
        raise InputError("give the horizon: --steps N, or --steps inf")
    return str(steps)


def region_at(model: Plant, horizon: Any, arguments: Arguments) -> Region:
    return model.controllable(horizon) if arguments["controllable"] else model.reachable(horizon)


def no_horizon(arguments: Arguments) -> None:
    for name in ("steps", "time", "controllable"):
        if arguments[name] not in (None, False):
            raise InputError(f"--{name} is for a system (A, B); this model is a plain zonotope")


def subject(
    model: Plant | Zonotope, arguments: Arguments, read: Callable[[str], Any] = str
) -> Region | Zonotope:
    """The set that the command is about. `read` turns the horizon's text into a value."""
    if isinstance(model, Zonotope):
        no_horizon(arguments)
        return model
    return region_at(model, read(horizon_text(model, arguments)), arguments)
