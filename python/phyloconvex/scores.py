"""Parsimony scores, extensions and convexity. All are exact on polytomies, and ignore the root."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from . import _native
from ._characters import CharacterLike, number_states
from ._display import DisplaysAsPicture
from ._stored import StoredByField
from .errors import TreeError
from .tree import Tree, TreeLike

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

#: Rows that must be converted are scored this many labels at a time.
_LABELS_PER_CALL = 1 << 22


@dataclass(frozen=True)
class Extension(StoredByField, DisplaysAsPicture):
    """A state for each node of `tree`, numbered as in `Tree.parents`; None where uncovered.

    If the character was given as blocks, a state is the position of its block.
    """

    tree: Tree = field(repr=False)
    states: tuple[Hashable | None, ...]

    @property
    def mutations(self) -> tuple[tuple[int, int], ...]:
        """The edges, as (parent, child), whose ends have different states."""
        edges = (
            (parent, child) for child, parent in enumerate(self.tree.parents) if parent is not None
        )
        return tuple(edge for edge in edges if self.states[edge[0]] != self.states[edge[1]])

    @property
    def score(self) -> int:
        return len(self.mutations)

    def _picture_size(self) -> int:
        return len(self.tree.taxa)


def parsimony_score(tree: TreeLike, character: CharacterLike) -> int:
    """The fewest mutations that explain the character on the tree."""
    tree = Tree.from_object(tree)
    return _native.score(tree._native, number_states(tree, character)[0])


def parsimony_scores(tree: TreeLike, label_rows: ArrayLike) -> NDArray[np.int64]:
    """The score of each row of integer labels, whose columns follow `tree.taxa`."""
    import numpy as np

    tree, rows = Tree.from_object(tree), np.asarray(label_rows)
    taxa = len(tree.taxa)
    if rows.ndim != 2 or rows.shape[1] != taxa or rows.dtype.kind not in "biu":
        raise TreeError(
            f"expected a 2-D array of integers with {taxa} columns, one for each of tree.taxa, "
            f"not shape {rows.shape} of {rows.dtype}"
        )
    kind, step = np.uint8 if rows.itemsize == 1 else np.int64, _LABELS_PER_CALL // taxa + 1
    parts = (
        np.ascontiguousarray(rows[start : start + step], kind)
        for start in range(0, max(len(rows), 1), step)
    )
    return np.concatenate([_native.scores(tree._native, part) for part in parts])


def optimal_extension(tree: TreeLike, character: CharacterLike) -> Extension:
    """States for the inner nodes that attain the parsimony score."""
    tree = Tree.from_object(tree)
    row, states = number_states(tree, character)
    return Extension(tree, tuple(states[number] for number in _native.extension(tree._native, row)))


def is_convex(tree: TreeLike, character: CharacterLike) -> bool:
    """Whether the spanning trees of the character's states are disjoint."""
    tree = Tree.from_object(tree)
    return _native.natural_extension(tree._native, number_states(tree, character)[0]) is not None


def natural_partial_extension(tree: TreeLike, character: CharacterLike) -> Extension:
    """Gives each node the state of a convex character whose spanning tree holds it, or None."""
    tree = Tree.from_object(tree)
    row, states = number_states(tree, character)
    numbers = _native.natural_extension(tree._native, row)
    if numbers is None:
        raise TreeError("the character is not convex on this tree; use optimal_extension")
    return Extension(tree, tuple(None if number is None else states[number] for number in numbers))


def natural_covering_extension(tree: TreeLike, character: CharacterLike) -> Extension | None:
    """The natural partial extension if it covers every node, and otherwise None.

    A root with two children only subdivides an edge, so it may take either child's state.
    """
    partial = natural_partial_extension(tree, character)
    states = list(partial.states)
    if partial.tree.root_degree == 2 and states[-1] is None:
        states[-1] = states[-2]
    return None if None in states else Extension(partial.tree, tuple(states))
