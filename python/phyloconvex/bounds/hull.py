"""Finds combinations of vectors that dominate a given vector. Nothing here is trusted."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import highspy
import numpy as np
from numpy.typing import NDArray

from .numbers import Number


class Hull:
    """In floating point: the least total weight of the vectors that dominates a point."""

    def __init__(self, dimension: int) -> None:
        self._solver = highspy.Highs()
        for option, value in (
            ("output_flag", False),
            ("presolve", "off"),
            ("threads", 1),
            ("primal_feasibility_tolerance", 1e-10),
            ("dual_feasibility_tolerance", 1e-10),
        ):
            self._solver.setOptionValue(option, value)
        self._rows, self._infinite = (
            np.arange(dimension, dtype=np.int32),
            np.full(dimension, np.inf),
        )
        for _ in range(dimension):
            self._solver.addRow(0, np.inf, 0, self._rows[:0], self._infinite[:0])

    def add(self, vector: NDArray[np.float64]) -> None:
        self._solver.addCol(1, 0, np.inf, len(vector), self._rows, vector)

    def set_usable(self, index: int, usable: bool) -> None:
        self._solver.changeColBounds(index, 0, np.inf if usable else 0)

    def weight(self, point: NDArray[np.float64]) -> float:
        self._solver.changeRowsBounds(len(point), self._rows, point, self._infinite)
        self._solver.run()
        solved = self._solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return float(self._solver.getObjectiveValue()) if solved else np.inf

    def combination(self) -> dict[int, float]:
        """The weights behind the last call of `weight`."""
        weights = np.array(self._solver.getSolution().col_value)
        return {int(index): float(weights[index]) for index in np.flatnonzero(weights > 0)}


def exact_combination(
    columns: Sequence[Sequence[Number]], costs: Sequence[Fraction], point: Sequence[Number]
) -> dict[int, Number] | None:
    """The cheapest combination that dominates `point`, by the dual simplex in exact arithmetic."""
    size = len(point)
    basis = list(range(len(columns), len(columns) + size))
    table = [
        [-1 * column[row] for column in columns]
        + [int(row == other) for other in range(size)]
        + [-1 * point[row]]
        for row in range(size)
    ]
    prices: list[Number] = [*costs, *[0] * (size + 1)]
    # Taking the lowest variable at each choice, as Bland does, rules out cycling.
    while short := [row for row in range(size) if table[row][-1] < 0]:
        row = min(short, key=basis.__getitem__)
        helpful = [at for at, entry in enumerate(table[row][:-1]) if entry < 0]
        if not helpful:
            return None
        basis[row] = entering = min(
            helpful, key=lambda at: prices[at] * (Fraction(-1) / table[row][at])
        )
        scale = Fraction(1) / table[row][entering]
        table[row] = [entry * scale for entry in table[row]]
        for line in (*table[:row], *table[row + 1 :], prices):
            factor = -1 * line[entering]
            line[:] = [entry + factor * step for entry, step in zip(line, table[row])]
    return {
        variable: table[row][-1] for row, variable in enumerate(basis) if variable < len(columns)
    }
