"""Builds a model from what its files state and what the user says."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from exactzono.arithmetic.matrices import check_shape, read_matrix
from exactzono.arithmetic.numbers import FLOAT_MODES, shown
from exactzono.continuous import ContinuousSystem, SampledSystem
from exactzono.errors import InputError
from exactzono.io import variables
from exactzono.io.cells import Cells, to_numbers
from exactzono.io.contents import LONE, Contents, Options, Wanted, located
from exactzono.io.formats import read_file
from exactzono.io.text import Path
from exactzono.system import System
from exactzono.zonotope import Zonotope

Model = System | ContinuousSystem | SampledSystem | Zonotope
# A file, or a matrix that was typed.
Source = Path | Cells

DECIMALS = ("point", "comma")
LABELS = ("none", "top", "left", "both")


def load(
    path: Path,
    *,
    B: Path | None = None,
    continuous: bool | None = None,
    dt: Any = None,
    bounds: Any = None,
    floats: str | None = None,
    rows: bool = False,
    names: Mapping[str, str] | None = None,
    decimal: str | None = None,
    labels: str | None = None,
    encoding: str | None = None,
) -> Model:
    """The model in a JSON, .m, table, .npy, .npz, .mat or .ext file; "-" is standard input.

    A file of one unnamed matrix holds a zonotope's generators (as rows, if `rows`), or A if `B`
    is a second file. A system is discrete unless the file or `continuous` says otherwise, and `dt`
    samples a continuous one. `dt`, `bounds` and `floats` override the file's. `names` picks
    variables, as in {"A": "Ad"}. `decimal` ("point", "comma"), `labels` ("none", "top", "left",
    "both") and `encoding` settle what a text file leaves open.
    """
    names = {} if names is None else names
    options = Options(continuous, dt, bounds, floats, rows, names, decimal, labels, encoding)
    return build(path, B, options)


def build(first: Source, B: Source | None, options: Options, role: str | None = None) -> Model:
    """The model in `first`, or with `B` the system of the two. `role` "G" insists on a zonotope."""
    _check(options)
    if first == B == "-":
        raise InputError("standard input can be read once; give the other matrix as a file")
    contents = _open(first, options, Wanted("G" if B is None else "A"))
    floats = _setting(contents, options, "floats") or "decimal"
    reader = _Reader(options, floats)
    with located(contents.label):
        system = B is not None or (role != "G" and variables.holds_system(contents, options.names))
    return reader.system(contents, B) if system else reader.zonotope(contents)


@dataclass(frozen=True)
class _Reader:
    options: Options
    floats: str

    def zonotope(self, contents: Contents) -> Zonotope:
        options = self.options
        if (
            options.continuous is not None
            or options.dt is not None
            or {"A", "B"} & {*options.names}
        ):
            raise InputError(
                "--continuous, --discrete, --dt and --var A or B are for a system (A, B); "
                "this model is a plain zonotope"
            )
        bounds = self._bounds(contents)
        with located(contents.label):
            _, G = variables.pick(contents, "G", options.names, alone=True)
            if options.rows and not contents.settings.get("rows"):
                G = G.transpose()
            name = variables.find(contents, "center", options.names)
            center = None if name is None else self._numbers(contents.variables[name]())
            return Zonotope(self._matrix(G, "generators"), center, bounds, self.floats)

    def system(self, contents: Contents, second: Source | None) -> Model:
        options = self.options
        if options.rows or {"G", "center"} & {*options.names}:
            raise InputError("--rows and --var G or center are for a zonotope; this is a system")
        names = variables.partner_names(contents, options.names)
        with located(contents.label):
            name, value = variables.pick(contents, "A", names, alone=second is not None)
            A = self._matrix(value, "A")
            if "A" not in names:
                variables.check_not_descriptor(contents, name, len(A))
            continuous = self._is_continuous(contents, name)
        inputs = contents
        if second is not None:
            inputs = _open(second, options, Wanted("B", len(A), contents.decimal))
            names = variables.partner_names(inputs, options.names)
            if options.notify and "B" in contents.variables and inputs.label != contents.label:
                options.notify(f"-B overrides the B in {contents.label}")
        with located(inputs.label):
            _, value = variables.pick(inputs, "B", names, alone=second is not None)
            if len(A) > 1 and value.shape == (1, len(A)):
                value = value.transpose()
            B = self._matrix(value, "B")
            if inputs is not contents:
                _check_agree(contents, inputs, options, continuous)
        bounds, dt = self._bounds(contents), self._period(contents, continuous)
        with located(contents.label if second is None else ""):
            if not continuous:
                return System(A, B, bounds, self.floats)
            plant = ContinuousSystem(A, B, bounds, self.floats)
            return plant if dt is None else plant.sampled(dt, self.floats)

    def _is_continuous(self, contents: Contents, name: str) -> bool:
        given = self.options.continuous
        stated, reason = variables.time_of(contents, name) or (bool(given), "")
        if stated is None and given is None:
            raise InputError(
                f"{reason}, so A may be discrete or continuous; say --discrete or --continuous"
            )
        if None not in (stated, given) and stated != given:
            flag, kind = ("continuous", "discrete") if given else ("discrete", "continuous")
            raise InputError(f"{reason}, so the system is {kind}; drop --{flag}, or edit the file")
        return bool(stated or given)

    def _period(self, contents: Contents, continuous: bool) -> Any:
        """The period to sample with. That of a discrete model is already in its matrices."""
        if not continuous and self.options.dt is not None:
            raise InputError(
                "--dt samples a continuous model, and this one is discrete; "
                "add --continuous if A and B are those of ẋ = Ax + Bu"
            )
        dt = _setting(contents, self.options, "dt")
        if not isinstance(dt, Cells):
            return dt
        with located(contents.label if self.options.dt is None else ""):
            if dt.shape != (1, 1):
                raise InputError("dt must be one number")
            ((period,),) = self._numbers(dt)
            if self.options.dt is None and period == 0:  # MATLAB's and python-control's mark
                if not continuous:
                    raise InputError("dt is 0, which means continuous time, but A is discrete")
                return None
        return period

    def _bounds(self, contents: Contents) -> Any:
        bounds = _setting(contents, self.options, "bounds")
        if not isinstance(bounds, Cells):
            return (-1, 1) if bounds is None else bounds
        with located(contents.label if self.options.bounds is None else ""):
            pairs = self._numbers(bounds)
        return pairs[0] if bounds.shape == (1, 2) else pairs

    def _matrix(self, value: Any, name: str) -> Any:
        if len(value.shape) == 2:
            check_shape(name, *value.shape)
        return read_matrix(self._numbers(value), name, self.floats, flat_column=name == "B")

    def _numbers(self, value: Any) -> Any:
        return to_numbers(value, self.floats, self.options.entry)


def _open(source: Source, options: Options, wanted: Wanted) -> Contents:
    if isinstance(source, Cells):
        return Contents({LONE: lambda: source})
    return read_file(source, options, wanted)


def _setting(contents: Contents, options: Options, name: str) -> Any:
    """The user's value, or else the file's."""
    given, stated = getattr(options, name), contents.settings.get(name)
    if given is None:
        return stated
    if stated is not None and options.notify and _words(given) != _words(stated):
        options.notify(f"--{name} overrides the {name} in {contents.label}")
    return given


def _words(value: Any) -> Any:
    return [cell for row in value.rows for cell in row] if isinstance(value, Cells) else value


def _check_agree(first: Contents, second: Contents, options: Options, continuous: bool) -> None:
    """Settings come from A's file, so B's may not state others."""
    for name, value in second.settings.items():
        if getattr(options, name) is None and _words(value) != _words(first.settings.get(name)):
            raise InputError(f"it states {name}, and A's source differs; give --{name}")
    for stated, reason in second.times.values():
        if not second.workspace and stated is not None and stated != continuous:
            raise InputError(f"{reason}, but A is {'continuous' if continuous else 'discrete'}")


def _check(options: Options) -> None:
    for name, choices in (
        ("floats", FLOAT_MODES),
        ("decimal", DECIMALS),
        ("labels", LABELS),
        ("continuous", (True, False)),
        ("rows", (True, False)),
    ):
        value = getattr(options, name)
        if value is not None and value not in choices:
            raise InputError(f"{name} is {shown(value)}; it must be one of {choices}")
    if not isinstance(options.encoding, str | None):
        raise InputError(f"encoding is {shown(options.encoding)}; it must be a name such as 'gbk'")
    names = options.names
    if not isinstance(names, Mapping) or not all(
        role in variables.ROLES and isinstance(name, str) for role, name in names.items()
    ):
        raise InputError(f"names is {shown(names)}; it maps A, B, G or center to a variable's name")
