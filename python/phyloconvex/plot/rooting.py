"""Where the trees of an unrooted result are rooted in its picture."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress

from .. import _options
from .._native import match_names
from ..errors import TreeError
from ..tree import Tree
from .lettering import shortened

Outgroup = str | Iterable[str] | None


def on_taxa(trees: Iterable[Tree], blocks: Iterable[Sequence[str]]) -> list[Tree]:
    """The trees on the taxa compared."""
    taxa = [name for block in blocks for name in block]
    # All take the blocks' spelling, which may differ from their own in underscores.
    return [tree.restrict(taxa).renamed(dict(zip(taxa, taxa))) for tree in trees]


def _smallest_branch(tree: Tree) -> list[str]:
    parents = tree.parents
    branch = list(range(len(parents)))
    for node in reversed(range(len(parents) - 1)):
        if parents[node] != len(parents) - 1:
            branch[node] = branch[parents[node] or 0]
    taxa: dict[int, list[str]] = {}
    for leaf, name in zip(tree.leaves, tree.taxa):
        taxa.setdefault(branch[leaf], []).append(name)
    return min(taxa.values(), key=len)


def _nearest_root(tree: Tree, taxa: Collection[str]) -> str:
    parents = tree.parents
    depths = [0] * len(parents)
    for node in reversed(range(len(parents) - 1)):
        depths[node] = depths[parents[node] or 0] + 1
    return min((depths[leaf], name) for leaf, name in zip(tree.leaves, tree.taxa) if name in taxa)[
        1
    ]


def _note(outgroup: Sequence[str]) -> str:
    more = f" + {len(outgroup) - 1:,} more" if len(outgroup) > 1 else ""
    return f"drawn rooted on {shortened(outgroup[:1], 40)[0]}{more}"


def rooted_alike(
    given: Sequence[Tree], drawn: Sequence[Tree], outgroup: Outgroup, anchors: Collection[str]
) -> tuple[list[Tree], list[Tree], list[str]]:
    """Both lists of trees with roots, and a note on where they are. `drawn` refines `given`.

    Without an outgroup it is a root that a tree has and the others can take, or else each tree's
    own, or else one of `anchors`.
    """
    taxa = given[0].taxa
    choices: list[list[list[str]]] = []
    if outgroup is not None and len(taxa) > 1:
        asked = _options.names(outgroup)
        # For the errors, and the warning of absent taxa.
        given[0].rooted_on(asked)
        present = [taxa[at] for at in match_names(asked, taxa) if at is not None]
        for tree in given[1:]:
            tree.rooted_on(present)
        # A resolution of a polytomy can split the outgroup.
        choices = [[present] * len(given), [present[:1]] * len(given)]
    if len(taxa) < 3:
        return list(given), list(drawn), []
    own = [_smallest_branch(tree) for tree in given if tree.is_rooted]
    choices += [[branch] * len(given) for branch in own]
    choices += [own] if len(own) == len(given) else []
    for branches in choices:
        with suppress(TreeError):
            is_shared = all(branch is branches[0] for branch in branches)
            return (
                list(map(Tree.rooted_on, given, branches)),
                list(map(Tree.rooted_on, drawn, branches)),
                [_note(branches[0]) if is_shared else "each tree drawn with its own root"],
            )
    return rooted_alike(given, drawn, _nearest_root(given[0], set(anchors)), anchors)
