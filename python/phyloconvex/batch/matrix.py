"""The result of a batch."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native, _options, _stored
from .._display import DisplaysAsPicture
from ..errors import InexactError, OptionError, TreeError
from ..tree import Tree
from . import writers
from .job import FAILED


@dataclass(frozen=True, eq=False)
class DistanceMatrix(DisplaysAsPicture):
    """Proven bounds for each pair. Both are -1 where the two trees could not be compared."""

    metric: str
    names: tuple[str, ...] = field(repr=False)
    #: The names of `others`, or None if the trees were compared with each other.
    other_names: tuple[str, ...] | None = field(repr=False)
    lower: NDArray[np.int32]
    upper: NDArray[np.int32] = field(repr=False)
    common_taxa: bool = field(repr=False)
    #: The trees of the rows, followed by any others.
    trees: tuple[Tree, ...] = field(repr=False)

    def __post_init__(self) -> None:
        # When all cells are exact, these are one array.
        self.lower.flags.writeable = self.upper.flags.writeable = False

    @property
    def column_names(self) -> tuple[str, ...]:
        return self.names if self.other_names is None else self.other_names

    @property
    def optimal(self) -> bool:
        """Whether every cell is exact."""
        return self.lower.min(initial=0) >= 0 and (
            self.upper is self.lower or np.array_equal(self.lower, self.upper)
        )

    @property
    def resolved(self) -> bool:
        """Whether any tree is a random resolution of polytomies."""
        return any(tree.was_resolved for tree in self.trees)

    @property
    def values(self) -> NDArray[np.int32]:
        """The distances. Raises `InexactError` unless every cell is exact."""
        for row, column in self.failed_pairs():
            raise InexactError(
                f"{self.error(row, column)}. See .errors, and use .lower and .upper for the other "
                "pairs"
            )
        if not self.optimal:
            cells = np.count_nonzero(self.lower != self.upper)
            raise InexactError(
                f"{cells} cells have only bounds; use .lower and .upper, or raise time_limit"
            )
        return self.lower

    def failed_pairs(self) -> Iterator[tuple[int, int]]:
        """The row and column of each pair that could not be compared, each pair once."""
        for row in np.flatnonzero(self.lower.min(axis=1, initial=0) == FAILED).tolist():
            for column in np.flatnonzero(self.lower[row] == FAILED).tolist():
                if self.other_names is not None or row < column:
                    yield row, column

    @cached_property
    def _batch(self) -> _native.Batch:
        return _native.Batch([tree._native for tree in self.trees], self.metric, self.common_taxa)

    @property
    def _first_column(self) -> int:
        return 0 if self.other_names is None else len(self.names)

    def error(self, row: int, column: int) -> str | None:
        """Why one pair could not be compared, with its trees' names; None if it was."""
        if self.lower[row, column] == FAILED:
            try:
                self._batch.check_pair(
                    row % len(self.names), self._first_column + column % len(self.column_names)
                )
            except TreeError as error:
                return f"{self.names[row]} against {self.column_names[column]}: {error}"
        return None

    @property
    def errors(self) -> dict[tuple[int, int], str]:
        """The message for each of `failed_pairs`."""
        return {pair: str(self.error(*pair)) for pair in self.failed_pairs()}

    @cached_property
    def taxa(self) -> NDArray[np.int32]:
        """The number of taxa that each pair's trees share, and so were compared on."""
        numbers = self._batch.taxon_sets()
        sets = [frozenset(tree.taxa) for tree in dict(zip(numbers, self.trees)).values()]
        shared = np.array([[len(x & y) for y in sets] for x in sets], np.int32).reshape(
            len(sets), len(sets)
        )
        if len(sets) == 1:
            return np.broadcast_to(shared, self.lower.shape)
        return shared[np.ix_(numbers[: len(self.names)], numbers[self._first_column :])]

    def _square_values(self, form: str) -> NDArray[np.int32]:
        if self.other_names is not None:
            raise OptionError(f"{form} needs a square matrix; leave out others (--against)")
        return self.values

    def condensed(self) -> NDArray[np.int32]:
        """The upper triangle row by row, as SciPy's `linkage` and `squareform` take it."""
        values = self._square_values("the condensed form")
        return np.concatenate(
            [np.empty(0, np.int32), *(cells[row + 1 :] for row, cells in enumerate(values))]
        )

    def to_pandas(self) -> Any:
        """The values as a labelled `DataFrame`."""
        with _options.optional_import("pandas"):
            import pandas
        return pandas.DataFrame(self.values, list(self.names), list(self.column_names), copy=True)

    def to_skbio(self) -> Any:
        """The values as a scikit-bio `DistanceMatrix`."""
        with _options.optional_import("scikit-bio"):
            import skbio
        return skbio.DistanceMatrix(self._square_values("scikit-bio").astype(float), self.names)

    def write(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Writes "csv", "tsv", "phylip" or "jsonl", by default as the file's suffix says.

        The file is replaced in one step, so a failure leaves any earlier one as it was.
        """
        writers.write_file(self, path, format)

    def __reduce__(self) -> tuple[Any, ...]:
        fields = {name: getattr(self, name) for name in self.__dataclass_fields__}
        lower, upper = (fields.pop(name).astype("<i4", copy=False) for name in ("lower", "upper"))
        stored_upper = None if self.upper is self.lower else upper.tobytes()
        return _stored.matrix, (_stored.VERSION, fields, lower.shape, lower.tobytes(), stored_upper)

    def _picture_size(self) -> int:
        return max(len(self.names), len(self.column_names))
