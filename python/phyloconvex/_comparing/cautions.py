"""Warnings about trees that can be compared, but perhaps not as their owner means."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

from .. import _native, _options
from ..tree import Tree, TreeLike, interop
from ..tree.spelling import in_one_case

#: Programs write 0, 1e-6 or, for RAxML, a little more, for an edge on which nothing happened.
NEXT_TO_ZERO = 1.01e-6


def _called(tree: Tree) -> str:
    return tree.name or tree.origin or "a tree"


def _unrooted(tree: Tree) -> str | None:
    if tree.marked_rooted is not False or not tree._native.has_root:
        return None
    return (
        f"{_called(tree)} is marked [&U], but a rooted metric uses the root it was written with; "
        "root it with rooted_on(outgroup) (--outgroup) or as_rooted() (--root-at written), or use "
        "an unrooted metric"
    )


def _short_edges(tree: Tree, rooted: bool) -> str | None:
    count, longest = tree._native.short_edges(rooted, NEXT_TO_ZERO)
    if not count:
        return None
    threshold = "1e-6" if longest <= 1e-6 else "1.01e-6"
    return (
        f"{_called(tree)} has {count} inner edge{'s' * (count > 1)} of length zero or next to it, "
        "taken as real, which can inflate the distance; for TBR and rSPR, make polytomies of them "
        f"with collapsed(length={threshold}) (--collapse-length {threshold})"
    )


class Cautions:
    """Gives each warning at most once, however many trees it is shown."""

    def __init__(self) -> None:
        self._given: set[str] = set()

    def check(self, trees: Iterable[Tree], uses_roots: bool) -> None:
        for tree in trees:
            if uses_roots:
                self._give("unrooted", _unrooted(tree))
            if "short edges" not in self._given:
                self._give("short edges", _short_edges(tree, uses_roots))

    def check_common_taxa(self, trees: Iterable[Tree]) -> None:
        if "names" not in self._given:
            self._give("names", _native.dropped_near_misses([tree._native for tree in trees]))

    def _give(self, kind: str, message: str | None) -> None:
        if message is not None and kind not in self._given:
            self._given.add(kind)
            _options.warn(message)


def as_trees(given: Sequence[TreeLike], ignore_case: bool) -> tuple[Tree, ...]:
    for a, b in pairwise(given):
        interop.check_distinct(a, b)
    trees = list(map(Tree.from_object, given))
    return tuple(in_one_case(trees) if _options.flag("ignore_case", ignore_case) else trees)


def as_pair(a: TreeLike, b: TreeLike, ignore_case: bool) -> tuple[Tree, Tree]:
    first, second = as_trees((a, b), ignore_case)
    return first, second


def checked(
    given: Sequence[TreeLike], uses_roots: Iterable[bool], common_taxa: bool, ignore_case: bool
) -> tuple[Tree, ...]:
    """The trees of a single call, after any warnings about them."""
    trees, cautions = as_trees(given, ignore_case), Cautions()
    for tree, uses_root in zip(trees, uses_roots):
        cautions.check([tree], uses_root)
    if common_taxa:
        cautions.check_common_taxa(trees)
    return trees
