"""A numbered list of pairs to solve, in a form that can be sent to another machine."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .. import _native
from ..tree import Tree

#: The bounds of a pair whose trees cannot be compared.
FAILED = -1

#: A row for each finished pair: its number, lower bound, upper bound and number of taxa.
Results = NDArray[np.int64]
Deliver = Callable[[Results], object]
Ranges = list[tuple[int, int]]


def native_batch(
    trees: Iterable[Tree], metric: str, common_taxa: bool, rerooted: int | None
) -> _native.Batch:
    return _native.Batch([tree._native for tree in trees], metric, common_taxa, rerooted)


@dataclass
class Job:
    """The pairs among `rows` in condensed order or, given `columns`, each row with each column."""

    trees: list[Tree]
    metric: str
    common_taxa: bool
    time_limit: float | None
    rows: list[int]
    columns: list[int] | None
    #: The side of each pair, 0 or 1, that takes its best root.
    rerooted: int | None = None
    memory_limit: int = _native.SOLVER_MEMORY_LIMIT

    @cached_property
    def batch(self) -> _native.Batch:
        return native_batch(self.trees, self.metric, self.common_taxa, self.rerooted)

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def _row_starts(self) -> NDArray[np.int64]:
        count = len(self.rows)
        lengths = (
            np.arange(count - 1, -1, -1)
            if self.columns is None
            else np.full(count, len(self.columns))
        )
        return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])

    @cached_property
    def _trees(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        return np.array(self.rows, np.int64), np.array(
            self.rows if self.columns is None else self.columns, np.int64
        )

    @property
    def total(self) -> int:
        return int(self._row_starts[-1])

    def trees_of(self, numbers: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        row = np.searchsorted(self._row_starts, numbers, side="right") - 1
        column = numbers - self._row_starts[row] + (row + 1 if self.columns is None else 0)
        return self._trees[0][row], self._trees[1][column]

    def by_row(self) -> Iterator[tuple[int, int, NDArray[np.int64]]]:
        """For each row: the number of its first pair, its tree, and the trees it is paired with."""
        for row, tree in enumerate(self.rows):
            yield (
                int(self._row_starts[row]),
                tree,
                self._trees[1][row + 1 if self.columns is None else 0 :],
            )

    def solve(self, ranges: Ranges, threads: int, deliver: Deliver) -> None:
        pairs = ("within" if self.columns is None else "between", self.rows, self.columns or [])
        self.batch.solve(pairs, ranges, (self.time_limit, threads, self.memory_limit), deliver)
