"""Tests blocks against the definition of an agreement forest."""

from __future__ import annotations

from collections.abc import Iterable

from .. import _native, _options
from .._comparing.cautions import as_trees
from ..errors import OptionError
from ..tree import TreeLike
from ..tree.characters import as_blocks
from .many import two_or_more
from .result import AgreementForest, Problem, rooting_name


def is_agreement_forest(
    a: TreeLike,
    b: TreeLike,
    blocks: Iterable[Iterable[str]] | AgreementForest,
    rooted: bool = False,
    planted: bool = False,
    *,
    common_taxa: bool = False,
    ignore_case: bool = False,
    acyclic: bool = False,
) -> bool:
    """Whether blocks partition the taxa into subtrees that are disjoint and alike in both trees.

    Blocks may share a polytomy but no edge, and are alike if they have a common refinement.

    Args:
        a: The first tree, as a `Tree`, Newick text or another library's tree.
        b: The second tree, in any of those forms.
        blocks: The taxon names of each block, or an `AgreementForest`. Empty blocks are ignored,
            except a planted first one.
        rooted: Blocks must be alike as rooted trees. It is not taken from an `AgreementForest`.
        planted: Add a leaf above both roots, which belongs to the first block. Implies `rooted`.
        common_taxa: Compare only the taxa that both trees have.
        ignore_case: Match names that differ only in case.
        acyclic: No block may be its own ancestor. Implies `planted` unless `rooted` is given.

    Returns:
        Whether the definition holds, whatever the forest's size. Blocks that omit a taxon or name
            an unknown one give `False`.

    Raises:
        TreeError: The trees' taxa differ, or a tree lacks a root that is needed.
        ParseError: Newick text is malformed.

    Examples:
        >>> import phyloconvex as pc
        >>> a, b = "((a,b),(c,d));", "((a,c),(b,d));"
        >>> pc.is_agreement_forest(a, b, [["a", "b", "c"], ["d"]])
        True
        >>> pc.is_agreement_forest(a, b, [["a", "b"], ["c", "d"]])
        False
    """
    return is_agreement_forest_of(
        (a, b),
        blocks,
        rooted,
        planted,
        common_taxa=common_taxa,
        ignore_case=ignore_case,
        acyclic=acyclic,
    )


def is_agreement_forest_of(
    trees: Iterable[TreeLike],
    blocks: Iterable[Iterable[str]] | AgreementForest,
    rooted: bool = False,
    planted: bool = False,
    *,
    common_taxa: bool = False,
    ignore_case: bool = False,
    acyclic: bool = False,
) -> bool:
    """`is_agreement_forest` for two or more trees: blocks are disjoint and alike in all.

    Args:
        trees: The trees, each a `Tree`, Newick text or another library's tree.
        blocks: The taxon names of each block, or an `AgreementForest`.
        rooted: Blocks must be alike as rooted trees.
        planted: Add a leaf above all roots, which belongs to the first block. Implies `rooted`.
        common_taxa: Compare only the taxa that all trees have.
        ignore_case: Match names that differ only in case.
        acyclic: As for `is_agreement_forest`, and only with two trees.

    Returns:
        Whether the definition holds.

    Raises:
        TreeError: The taxa differ, a root is lacking, or one of more than two trees has a polytomy.
        ParseError: Newick text is malformed.
        OptionError: There are fewer than two trees, or more with `acyclic`.

    Examples:
        >>> import phyloconvex as pc
        >>> trees = ["((a,b),(c,d));", "((a,c),(b,d));", "((a,d),(b,c));"]
        >>> pc.is_agreement_forest_of(trees, [["a", "b", "c"], ["d"]])
        True
    """
    rooted, planted = _options.flag("rooted", rooted), _options.flag("planted", planted)
    acyclic, common_taxa = (
        _options.flag("acyclic", acyclic),
        _options.flag("common_taxa", common_taxa),
    )
    planted = planted or (acyclic and not rooted)
    given = [block for at, block in enumerate(as_blocks(blocks)) if block or (planted and at == 0)]
    first, *others = (tree._native for tree in as_trees(two_or_more(trees), ignore_case))
    if acyclic and len(others) > 1:
        raise OptionError("acyclic forests are of two trees; leave out acyclic")
    problem = Problem(rooting_name(rooted, planted), acyclic, common_taxa)
    return _native.is_agreement_forest(first, others, given, problem)
