"""A table of claimed volumes: a horizon and a value on each line."""

from collections.abc import Callable
from typing import TypeVar

from exactzono.errors import InputError
from exactzono.io import text
from exactzono.io.contents import located
from exactzono.io.table import read_cells

Subject = TypeVar("Subject")


def read_claims(
    path: text.Path,
    at_horizon: Callable[[str], Subject],
    check: Callable[[str], object],
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[tuple[Subject, str]]:
    """(`at_horizon` of the horizon, the value as written). `check` refuses a bad value."""
    claims = []
    for line, cells in read_cells(path, decimal=decimal, encoding=encoding):
        with located(f"{text.label(path)}: line {line}"):
            if len(cells) != 2:
                raise InputError(f"{len(cells)} columns, but a claim is two: the steps, the value")
            check(cells[1])
            claims.append((at_horizon(cells[0]), cells[1]))
    return claims
