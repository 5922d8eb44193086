"""A zonotope given by its generators."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from exactzono.arithmetic.matrices import (
    Bounds,
    Row,
    Rows,
    all_rational,
    read_bounds,
    read_matrix,
    read_vector,
    scaled_rows,
)
from exactzono.measurable import Measurable, counted, describe_bounds, needs_formula
from exactzono.plan.plain import PlainProblem
from exactzono.plan.route import Horizon

if TYPE_CHECKING:
    from exactzono.symbolic import Formula


@dataclass(frozen=True, init=False, repr=False)
class Zonotope(Measurable):
    """{center + G·c : each c_j within its bounds}. The generators are the columns of G."""

    generators: Rows
    center: Row
    bounds: Bounds

    def __init__(
        self, generators: Any, center: Any = None, bounds: Any = (-1, 1), floats: str = "decimal"
    ) -> None:
        G = read_matrix(generators, "generators", floats)
        middle = (
            (mpq(0),) * len(G) if center is None else read_vector(center, "center", len(G), floats)
        )
        vars(self).update(
            generators=G, center=middle, bounds=read_bounds(bounds, len(G[0]), floats)
        )

    @property
    def states(self) -> int:
        """The dimension of the space it lies in."""
        return len(self.generators)

    def describe(self) -> str:
        sizes = counted(self.states, "dimension"), counted(len(self.bounds), "generator")
        return f"zonotope, {', '.join(sizes)}, {describe_bounds(self.bounds)}"

    def formula(self) -> "Formula":
        from exactzono.symbolic import zonotope_formula

        return zonotope_formula(self.generators, self.bounds)

    def __repr__(self) -> str:
        return f"<{self.describe()}>"

    @cached_property
    def _plain(self) -> PlainProblem:
        if not all_rational(self.generators, self.bounds):
            raise needs_formula()
        return PlainProblem(scaled_rows(self.generators, self.bounds))

    def _problem(self) -> tuple[PlainProblem, Horizon]:
        return self._plain, 1
