"""Folds neighbouring taxa that all trees agree on into single rows."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import islice
from typing import NamedTuple

from .. import _options
from ..tree import Tree
from .layout import Shape, States
from .rooting import on_taxa
from .style import MOST_ROWS, check_rows, check_taxa

#: States with no more taxa than this keep their names longest.
_FEW_TAXA = 5
#: How many taxa of one polytomy are tried as partners.
_MOST_TRIED = 8


class Folded(NamedTuple):
    """A tree whose leaves are rows, each called after its first taxon."""

    parents: Sequence[int | None]
    leaves: Sequence[int]
    taxa: Sequence[str]
    #: What each node was before folding.
    nodes: Sequence[int]
    #: The number of taxa in each row.
    sizes: dict[str, int]
    #: The rows that are several neighbouring branches of this tree, and not one clade.
    grades: frozenset[str]


class _Folding:
    """One tree while its rows merge. Nodes keep their numbers."""

    def __init__(self, tree: Shape, states: States, row_of: dict[str, int]) -> None:
        self.parents, self.states = list(tree.parents), states
        self.tips = dict(sorted((row_of[name], leaf) for leaf, name in zip(tree.leaves, tree.taxa)))
        #: The lowest node above all of each row's taxa.
        self.tops = dict(self.tips)
        self.taxa_below = [0] * len(self.parents)
        self.children: list[dict[int, None]] = [{} for _ in self.parents]
        #: The rows that hang from a node, and share its state.
        self.hanging: defaultdict[int | None, dict[int, None]] = defaultdict(dict)
        for row, leaf in self.tips.items():
            self.taxa_below[leaf] = 1
            self._hang(row, leaf)
        for node, parent in enumerate(self.parents):
            if parent is not None:
                self.children[parent][node] = None
                self.taxa_below[parent] += self.taxa_below[node]
        self.row_at = {leaf: row for row, leaf in self.tips.items()}

    def _hang(self, row: int, tip: int) -> None:
        parent, state = self.parents[tip], self.states[tip]
        if parent is not None and state is not None and state == self.states[parent]:
            self.hanging[parent][row] = None

    def _holder(self, row: int) -> int | None:
        """The row's parent, if it has the row's state."""
        parent = self.parents[self.tips[row]]
        return parent if row in self.hanging[parent] else None

    def near(self, row: int) -> Iterator[int]:
        holder = self._holder(row)
        if holder is not None:
            below = islice(self.children[holder], _MOST_TRIED)
            for node in (holder, self.parents[holder], *below):
                yield from islice(self.hanging.get(node, ()), _MOST_TRIED)

    def separation(self, first: int, second: int) -> int | None:
        """0 for siblings and 1 for rows on the two ends of an edge, if all share a state."""
        one, other = self._holder(first), self._holder(second)
        if one is None or other is None or self.states[one] != self.states[other]:
            return None
        if one == other:
            return 0
        return 1 if self.parents[one] == other or self.parents[other] == one else None

    def merge(self, kept: int, lost: int) -> int:
        """The merged row takes the higher place. Returns a row that may have new neighbours."""
        (low, dropped), (high, tip) = sorted(
            (self.parents[self.tips[row]] or 0, self.tips[row]) for row in (kept, lost)
        )
        for row in (kept, lost):
            del self.hanging[self.parents[self.tips[row]]][row], self.row_at[self.tips.pop(row)]
        self.tops[kept] = max(self.tops[kept], self.tops.pop(lost), high)
        del self.children[low][dropped]
        lifted = None
        if len(self.children[low]) == 1:
            only, _ = self.children[low].popitem()
            if low == high:
                tip = high
            else:
                del self.children[high][low]
                self.children[high][only], self.parents[only] = None, high
                lifted = self.row_at.get(only)
                if lifted is not None:
                    self.hanging[low].pop(lifted, None)
                    self._hang(lifted, only)
        self.tips[kept], self.row_at[tip] = tip, kept
        self._hang(kept, tip)
        return kept if lifted is None else lifted

    def result(self, names: Sequence[str], sizes: dict[int, int]) -> Folded:
        nodes = [len(self.parents) - 1]
        for node in nodes:
            nodes.extend(self.children[node])
        nodes.sort()
        place: dict[int | None, int] = {node: at for at, node in enumerate(nodes)}
        return Folded(
            [place.get(self.parents[node]) for node in nodes],
            [place[self.tips[row]] for row in sizes],
            [names[row] for row in sizes],
            nodes,
            {names[row]: size for row, size in sizes.items()},
            frozenset(names[row] for row in sizes if self.taxa_below[self.tops[row]] > sizes[row]),
        )


def fold(trees: Sequence[Shape], states: Sequence[States], fold_to: int | None) -> list[Folded]:
    """Merges rows until `fold_to` are left, or no two of one state are neighbours in all trees.

    The trees have the same taxa. Clades go before grades, and small ones before large ones.
    Nodes whose state is None stay.
    """
    names = trees[0].taxa
    goal = len(names) if fold_to is None else _options.whole_number("fold_to", fold_to, 1)
    check_taxa(len(names))
    row_of = {name: row for row, name in enumerate(names)}
    foldings = [_Folding(tree, own, row_of) for tree, own in zip(trees, states)]
    sizes = dict.fromkeys(range(len(names)), 1)
    row_states = [states[0][leaf] for leaf in trees[0].leaves]
    state_sizes = Counter(row_states)
    queue: list[tuple[tuple[bool, int, int], int, int]] = []

    def cost(first: int, second: int) -> tuple[bool, int, int] | None:
        if first == second or first not in sizes or second not in sizes:
            return None
        apart = 0
        for folding in foldings:
            separation = folding.separation(first, second)
            if separation is None:
                return None
            apart += separation
        return state_sizes[row_states[first]] <= _FEW_TAXA, apart, sizes[first] + sizes[second]

    def offer(row: int) -> None:
        for other in {other for folding in foldings for other in folding.near(row)}:
            if price := cost(row, other):
                heappush(queue, (price, min(row, other), max(row, other)))

    for row in sizes if len(sizes) > goal else ():
        offer(row)
    while queue and len(sizes) > goal:
        price, kept, lost = heappop(queue)
        now = cost(kept, lost)
        if now == price:
            sizes[kept] += sizes.pop(lost)
            for row in {kept, *(folding.merge(kept, lost) for folding in foldings)}:
                offer(row)
        elif now:
            heappush(queue, (now, kept, lost))
    check_rows(len(sizes))
    return [folding.result(names, sizes) for folding in foldings]


def check_foldable(trees: Sequence[Tree], taxa: Sequence[str], fold_to: int) -> None:
    """Refuses, before any solving, trees that have too many rows even if nothing moved."""
    check_taxa(len(taxa))
    if len(taxa) > MOST_ROWS:
        # Neighbours are the same wherever the root is, but for the few beside it.
        shared = on_taxa(trees, [taxa])
        fold(shared, [[0] * len(tree.parents) for tree in shared], max(fold_to, MOST_ROWS))
