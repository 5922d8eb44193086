"""Tables of the k×k minors of all k-subsets of generators, held in doubles.

An array's first axis is the channel: one for plain doubles, or one for each prime of `Residues`.
"""

from functools import lru_cache
from itertools import combinations
from math import comb
from typing import Any

import numpy as np

from exactzono.methods.sweep.residues import Doubles, Residues


class Wedges:
    """Wedge products of the generators, an array of (channel, generator, coordinate).

    Subsets are in colex order, so those within the first t generators are the first C(t, k).
    """

    def __init__(self, generators: Doubles, residues: Residues | None = None) -> None:
        self._generators, self._residues = generators, residues

    def extend(self, table: Doubles, size: int, index: int) -> Doubles:
        """Each wedge of `size` generators in `table`, times the generator at `index`."""
        channels, _, n = self._generators.shape
        smaller, larger, coordinate, sign = _wedge_terms(n, size)
        step = np.zeros((channels, comb(n, size), comb(n, size + 1)))
        step[:, smaller, larger] = self._generators[:, index, coordinate] * sign
        return table @ step if self._residues is None else self._residues.reduce(table @ step)

    def table(self, size: int, among: int) -> Doubles:
        """The wedges of all `size`-subsets of the first `among` generators."""
        channels, _, n = self._generators.shape
        if size <= 1:
            return self._generators[:, :among] if size else np.ones((channels, 1, 1))
        smaller = self.table(size - 1, among - 1)
        table = np.empty((channels, comb(among, size), comb(n, size)))
        for last in range(size - 1, among):
            extended = self.extend(smaller[:, : comb(last, size - 1)], size - 1, last)
            table[:, comb(last, size) : comb(last + 1, size)] = extended
        return table

    def complements(self, size: int, among: int) -> Doubles:
        """The table of the last `among` generators, last first, as Laplace cofactors.

        Its dot product with the wedge of n − size other generators is their determinant, up to one
        sign for the whole table.
        """
        n = self._generators.shape[2]
        table = Wedges(self._generators[:, ::-1], self._residues).table(size, among)
        signs = [(-1.0) ** sum(rows) for rows in combinations(range(n), n - size)]
        # Complements reverse the lexicographic order.
        return table[:, :, ::-1] * np.array(signs, dtype=np.float64)


@lru_cache(maxsize=64)
def _wedge_terms(n: int, size: int) -> tuple[Any, ...]:
    places = {rows: i for i, rows in enumerate(combinations(range(n), size))}
    terms = [
        (places[rows[:j] + rows[j + 1 :]], larger, row, (-1) ** j)
        for larger, rows in enumerate(combinations(range(n), size + 1))
        for j, row in enumerate(rows)
    ]
    return tuple(np.array(terms).T)
