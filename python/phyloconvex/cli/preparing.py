"""Rooting, collapsing and resolving the trees that a command has read."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Literal, get_args

from .._native import match_names
from ..errors import OptionError, TreeError
from ..reading.files import BadTree
from ..reading.renaming import read_renaming
from ..tree import Tree

Side = Literal["first", "second"]
_WRONG_SCALE = "give it on their scale"


def field(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("fields are counted from 1")
    return int(text)


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("preparing trees (rename, root, collapse, then resolve)")
    group.add_argument(
        "--rename",
        metavar="FILE",
        help="rename taxa by a table with old names in one column and new in the next",
    )
    rooting = group.add_mutually_exclusive_group()
    rooting.add_argument(
        "--outgroup",
        action="append",
        metavar="TAXON",
        help="root on this taxon; repeat it for a clade, of which each tree needs only some",
    )
    rooting.add_argument(
        "--root-at",
        choices=("written", "midpoint", "best"),
        help="written: the root that the text has; midpoint: the middle of the longest path; "
        "best: the root of the second tree that gives the least distance by rooted subtree "
        "prune and regraft (rSPR)",
    )
    group.add_argument(
        "--collapse-support",
        type=float,
        metavar="X",
        help="make polytomies of inner edges with a support below X, on the file's own "
        "scale, such as 70 or 0.7",
    )
    group.add_argument(
        "--collapse-length",
        type=float,
        metavar="X",
        help="make polytomies of inner edges with a length of at most X",
    )
    group.add_argument(
        "--support-field",
        type=field,
        metavar="N",
        help="which part of a label such as 80.5/95 is the support, from 1; default: the last",
    )
    group.add_argument(
        "--collapse-in",
        choices=("first", "second", "both"),
        default="both",
        help="which tree of a pair to collapse; for matrix, first is the files and second is"
        " --against; default: both",
    )
    group.add_argument(
        "--resolve",
        type=int,
        metavar="SEED",
        help="resolve polytomies at random with this seed, which inflates distances",
    )


def refuse_second_side(options: argparse.Namespace, reason: str) -> None:
    if options.collapse_in == "second":
        raise OptionError(f"--collapse-in second would collapse nothing: {reason}; leave it out")


def check_one_tree(options: argparse.Namespace) -> None:
    """Refuses the options that need a second tree."""
    if options.root_at == "best":
        raise OptionError(
            "--root-at best needs a second tree to compare with; "
            "use --root-at written, --root-at midpoint or --outgroup"
        )
    refuse_second_side(options, "this command takes one tree")


class Preparation:
    """What the options ask to be done to each tree of one command."""

    def __init__(self, options: argparse.Namespace, is_rooted: bool) -> None:
        self._options, self._is_rooted = options, is_rooted or options.root_at == "best"
        self._new_names = options.rename and read_renaming(options.rename, options.encoding)
        self._has_renamed = self._reroots_second = False
        self._collapses = (options.collapse_support, options.collapse_length) != (None, None)
        #: The taxa of --outgroup that no tree so far has had.
        self.absent: list[str] = list(dict.fromkeys(options.outgroup or ()))
        if options.support_field is not None and options.collapse_support is None:
            raise OptionError("--support-field needs a threshold; add --collapse-support X")
        if options.collapse_in != "both" and not self._collapses:
            raise OptionError(
                "--collapse-in needs a threshold; add --collapse-support X or --collapse-length X"
            )

    def apply(self, tree: Tree, side: Side, alike: list[Tree]) -> Tree:
        """The tree as prepared. Its supports are on the same scale as those of `alike`."""
        return self._prepared(tree, side, self._scale([tree, *alike], side))

    def apply_all(self, trees: list[Tree], start: int) -> list[Tree]:
        """The trees of one file, from position `start` of those compared. All but 0 are second."""
        scales = {side: self._scale(trees, side) for side in get_args(Side)}
        sides: Iterator[Side] = ("second" if at else "first" for at in count(start))
        return [self._prepared(tree, side, scales[side]) for tree, side in zip(trees, sides)]

    def check_renaming(self) -> None:
        if self._new_names and not self._has_renamed:
            raise OptionError(
                f"--rename {self._options.rename} changes no taxon; its first column must have "
                f"the names as the trees have them, and starts with {next(iter(self._new_names))!r}"
            )

    def apply_each(self, entries: Sequence[Tree | BadTree], side: Side) -> list[Tree | BadTree]:
        """The trees of one file, with a `BadTree` in the place of each that cannot be prepared."""
        scale = self._scale([entry for entry in entries if isinstance(entry, Tree)], side)

        def attempt(tree: Tree) -> Tree | BadTree:
            try:
                return self._prepared(tree, side, scale)
            except TreeError as error:
                # The scale is the file's, so a threshold on another is wrong for all its trees.
                if _WRONG_SCALE in str(error) and len(entries) > 1:
                    raise
                return BadTree(tree.name, tree.origin or "", error)

        return [attempt(entry) if isinstance(entry, Tree) else entry for entry in entries]

    def _scale(self, trees: list[Tree], side: Side) -> float | None:
        """The greatest support of a file's trees, or None if they are not to be collapsed."""
        if not (self._collapses and self._options.collapse_in in (side, "both")):
            return None
        # One gene's bootstraps can all be 0 or 1, so the scale is that of the whole file.
        return max(map(self._greatest_support, trees), default=0.0)

    def _prepared(self, tree: Tree, side: Side, scale: float | None) -> Tree:
        options = self._options
        if self._new_names:
            renamed = tree.renamed(self._new_names)
            tree, self._has_renamed = renamed, self._has_renamed or renamed.taxa != tree.taxa
        # A star has no edge to collapse, and the one that rooting gives it has no support.
        is_star = tree.root_degree == tree._native.taxon_count
        tree = self._rooted(tree)
        self._reroots_second |= options.root_at == "best" and side == "first" and tree.is_rooted
        if scale is not None and not is_star:
            # Where the root is ignored, its two edges are one.
            if not self._is_rooted or (side == "second" and self._reroots_second):
                tree = tree.as_unrooted()
            thresholds = options.collapse_support, options.collapse_length
            tree = tree._collapsed(*thresholds, options.support_field, scale)
        return tree if options.resolve is None else tree.resolved(options.resolve)

    def _greatest_support(self, tree: Tree) -> float:
        return tree._native.greatest_support(self._options.support_field)

    def _rooted(self, tree: Tree) -> Tree:
        if self._options.outgroup:
            if self.absent:
                found = match_names(self.absent, tree._native.taxa())
                self.absent = [name for name, at in zip(self.absent, found) if at is None]
            return tree._rooted_on_present(self._options.outgroup)
        if self._options.root_at == "written":
            return tree.as_rooted()
        return tree.rooted_at_midpoint() if self._options.root_at == "midpoint" else tree
