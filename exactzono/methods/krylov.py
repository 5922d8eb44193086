"""The generators of a matrix pair: the blocks B, AB, A²B, … of P_N."""

from collections.abc import Iterator
from itertools import islice

from exactzono.arithmetic.domains import Arithmetic, Matrix, Vector


def blocks(arithmetic: Arithmetic, A: Matrix, inputs: Matrix) -> Iterator[Matrix]:
    """Without end, the columns of each block. `inputs` holds the columns of B."""
    while True:
        yield inputs
        inputs = [arithmetic.apply(A, column) for column in inputs]


def generators(arithmetic: Arithmetic, A: Matrix, inputs: Matrix, steps: int) -> list[Vector]:
    """The columns of P_N."""
    return [column for block in islice(blocks(arithmetic, A, inputs), steps) for column in block]
