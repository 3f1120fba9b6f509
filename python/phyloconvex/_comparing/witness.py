"""What the results of the two solvers share."""

from __future__ import annotations

from dataclasses import dataclass, field

from .._display import DisplaysAsPicture
from .._stored import StoredByField
from ..tree import Tree


@dataclass(frozen=True, kw_only=True)
class Witness(StoredByField, DisplaysAsPicture):
    stats: dict[str, int] = field(repr=False, compare=False)
    trees: tuple[Tree, ...] = field(repr=False, compare=False)

    @property
    def resolved(self) -> bool:
        """Whether the result is for a random resolution of polytomies."""
        return any(tree.was_resolved for tree in self.trees)

    def _picture_size(self) -> int:
        return self.stats["taxa"]
