"""Picks the model's matrices from among a file's variables."""

import re
from collections.abc import Mapping
from typing import Any

from exactzono import limits
from exactzono.arithmetic.matrices import read_matrix, read_vector
from exactzono.arithmetic.numbers import read_whole, shown
from exactzono.errors import InputError
from exactzono.io.cells import Cells, to_numbers
from exactzono.io.contents import LONE, Contents

ROLES = ("A", "B", "G", "center")

_USUAL = {"G": ("generators", "G"), "center": ("center", "centre")}
_PERIODS = ("ts", "dt", "t_s", "tsample", "sampletime", "sample_time")
_LISTED = 12


def find(contents: Contents, role: str, names: Mapping[str, str]) -> str | None:
    """The variable for a role: the one named, its usual name in any case, or a struct's field."""
    variables = contents.variables
    if role in names:
        if names[role] not in variables:
            raise InputError(f"it has no variable {shown(names[role])}; {_listing(contents)}")
        return names[role]
    usual = _USUAL.get(role, (role,))
    lower = [name.lower() for name in usual]
    for found in (
        [name for name in variables if name in usual],
        [name for name in variables if _field(name) in usual],
        [name for name in variables if _field(name).strip().lower() in lower],
    ):
        if len(found) > 1:
            raise InputError(
                f"{role} could be {shown(found[0])} or {shown(found[1])}; "
                f"pick one with --var {role}=NAME"
            )
        if found:
            return found[0]
    return None


def holds_system(contents: Contents, names: Mapping[str, str]) -> bool:
    """Whether a file that is given alone is a system, rather than a zonotope."""
    if "A" in names or "B" in names:
        return True
    if "G" in names or LONE in contents.variables:
        return False
    fields = {_field(name).strip() for name in contents.variables}
    lower = {name.lower() for name in fields}
    if not contents.workspace and "generators" in lower and {"a", "b"} & lower:
        raise InputError("it has both a system and generators; pick with --var A=A or --var G=NAME")
    if {"A", "ABCD"} & fields:
        return True
    return "G" not in fields and "generators" not in lower and (lower != {"g"})


def pick(contents: Contents, role: str, names: Mapping[str, str], alone: bool) -> tuple[str, Any]:
    """The name and value for a role. `alone` says that the file was given for just this one."""
    variables = contents.variables
    name = find(contents, role, names)
    if name is None:
        block = find(contents, "ABCD", {}) if role in ("A", "B") else None
        if block is not None:
            return block, _from_block(contents, block, role)
        if alone and len(variables) == 1 and _field(next(iter(variables))).upper() not in ROLES:
            (name,) = variables
        else:
            raise InputError(f"it has no {role}; {_listing(contents)}. Pick with --var {role}=NAME")
    value = variables[name]()
    guessed = contents.workspace and role not in names and _field(name) == role.lower()
    if guessed and role != "B" and len(variables) > 2 and set(value.shape) <= {1}:
        raise InputError(
            f"it has no {role}, and {name} is one number; {_listing(contents)}. "
            f"Pick with --var {role}=NAME"
        )
    return name, value


def partner_names(contents: Contents, names: Mapping[str, str]) -> Mapping[str, str]:
    """With A=Ad named alone, B is Bd if there is one: never the B of another system."""
    for role, other in ("AB", "BA"):
        if role in names and other not in names:
            twin = _twin(names[role], role, other)
            if twin != names[role] and twin in contents.variables:
                return {**names, other: twin}
    return names


def time_of(contents: Contents, name: str) -> tuple[bool | None, str] | None:
    """Whether the file says that this A is continuous (None: unclear), or None if it is silent."""
    if name in contents.times or not contents.workspace:
        return contents.times.get(name)
    for other in contents.variables:
        if _field(other).lower() in _PERIODS:
            return None, f"it has a period, {other}"
        if other.lower() in (f"{name.lower()}d", f"{name.lower()}_d"):
            return None, f"it has both {name} and {other}"
    return None


def check_not_descriptor(contents: Contents, name: str, states: int) -> None:
    """Collections of models keep E·ẋ = Ax + Bu as E, A and B."""
    mass = name.removesuffix(_field(name)) + "E"
    if not contents.workspace or mass not in contents.variables:
        return
    try:
        value = contents.variables[mass]()
        if value.shape != (states, states):
            return
    except InputError:
        return
    try:
        E = read_matrix(to_numbers(value, "decimal", None), mass)
        if all(x == (i == j) for i, row in enumerate(E) for j, x in enumerate(row)):
            return
    except InputError:
        pass
    raise InputError(
        f"it has a square {mass}, so it may be a descriptor system E·ẋ = Ax + Bu; "
        f"save E\\A and E\\B, or ignore {mass} with --var A={name}"
    )


def _from_block(contents: Contents, name: str, role: str) -> Any:
    """A or B of ABCD = [A B; C D], whose order is in nx."""
    order = find(contents, "nx", {})
    if order is None:
        raise InputError(f"it has {name} but no nx, the number of states, to split it by")
    (count,) = read_vector(to_numbers(contents.variables[order](), "decimal", None), order, 1)
    n = read_whole(count, order, 1, limits.STATES)
    block = contents.variables[name]()
    if len(block.shape) != 2 or block.shape[0] < n or block.shape[1] <= n:
        raise InputError(f"{name} is too small to hold A and B for {order} = {n}")
    first, last = (0, n) if role == "A" else (n, None)
    if isinstance(block, Cells):
        rows = [row[first:last] for row in block.rows[:n]]
        return Cells(rows, lambda i, j: block.place(i, j + first))
    return block[:n, first:last]


def _twin(name: str, role: str, other: str) -> str:
    swap = {role: other, role.lower(): other.lower()}
    field = re.sub(f"(?i)^{role}|{role}$", lambda match: swap[match[0]], _field(name), count=1)
    return name.removesuffix(_field(name)) + field


def _field(name: str) -> str:
    return name.rpartition(".")[2]


def _listing(contents: Contents) -> str:
    names = [name for name in contents.variables if name != LONE]
    if not names:
        return "it names no matrices"
    listed = [name if name.isprintable() and len(name) < 40 else shown(name) for name in names]
    return f"it holds {', '.join(listed[:_LISTED])}{', …' * (len(names) > _LISTED)}"
