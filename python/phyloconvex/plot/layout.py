"""Where a tree's nodes go, and how two trees are untangled."""

from __future__ import annotations

from bisect import bisect, insort
from collections.abc import Hashable, Sequence
from typing import Protocol

_ROUNDS = 8
_EVEN_LEVELS = 20

#: Each node's state or block, or None where it has none.
States = Sequence[Hashable | None]


class Shape(Protocol):
    """A tree, numbered as in `Tree.parents`."""

    @property
    def parents(self) -> Sequence[int | None]: ...
    @property
    def leaves(self) -> Sequence[int]: ...
    @property
    def taxa(self) -> Sequence[str]: ...


class Layout:
    """An order for each node's children. Nodes are numbered as in `Tree.parents`."""

    def __init__(self, tree: Shape) -> None:
        self.parents = tree.parents
        self.names = dict(zip(tree.leaves, tree.taxa))
        self.children: list[list[int]] = [[] for _ in self.parents]
        for node, parent in enumerate(self.parents):
            if parent is not None:
                self.children[parent].append(node)

    def rows(self) -> dict[str, int]:
        """Each taxon's row, from the top."""
        rows: dict[str, int] = {}
        stack = [len(self.parents) - 1]
        while stack:
            node = stack.pop()
            stack.extend(reversed(self.children[node]))
            if node in self.names:
                rows[self.names[node]] = len(rows)
        return rows

    def follow(self, rows: dict[str, int]) -> None:
        """Orders each node's children to cross the fewest lines to the taxa in `rows`."""
        below: list[list[int]] = []
        for node, children in enumerate(self.children):
            children.sort(key=lambda child: sum(below[child]) / len(below[child]))
            if len(children) == 2:
                first, second = (below[child] for child in children)
                if 2 * sum(bisect(second, row) for row in first) > len(first) * len(second):
                    children.reverse()
            own = [rows[self.names[node]]] if node in self.names else []
            below.append(sorted(own + [row for child in children for row in below[child]]))

    def positions(self) -> list[tuple[float, float]]:
        """Each node's depth, from 0 at the root to 1 at the leaves, and its row."""
        rows = self.rows()
        heights: list[int] = []
        middles: list[float] = []
        for node, children in enumerate(self.children):
            heights.append(max((heights[child] + 1 for child in children), default=0))
            middles.append(
                (middles[children[0]] + middles[children[-1]]) / 2
                if children
                else rows[self.names[node]]
            )
        # Most nodes of a deep tree are near the leaves, so they get more of the room.
        tallest = max(heights[-1], 1)
        power = 1 if tallest <= _EVEN_LEVELS else 0.7
        return [(1 - (height / tallest) ** power, row) for height, row in zip(heights, middles)]


def crossings(left: Layout, right: Layout) -> int:
    rows, count = right.rows(), 0
    seen: list[int] = []
    for name in left.rows():
        count += len(seen) - bisect(seen, rows[name])
        insort(seen, rows[name])
    return count


def untangle(left: Layout, right: Layout) -> None:
    """Lets each tree in turn follow the other, while that removes crossings."""
    for _ in range(_ROUNDS):
        before = crossings(left, right)
        right.follow(left.rows())
        left.follow(right.rows())
        if crossings(left, right) >= before:
            break
