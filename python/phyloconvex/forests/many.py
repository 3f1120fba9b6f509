"""Agreement forests of any number of trees."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from itertools import repeat

from .. import _native, _options
from .._comparing.cautions import checked
from .._progress import FOREST_SIZE, WIND_UP, Limits, ProgressOption, Reporter
from ..errors import LimitError, OptionError
from ..tree import Tree, TreeLike
from ..tree.interop import is_one_tree
from .result import AgreementForest, Problem, rooting_name


def two_or_more(trees: Iterable[TreeLike]) -> list[TreeLike]:
    if isinstance(trees, (str, os.PathLike, Tree)) or is_one_tree(trees):
        raise OptionError("trees must be a list of trees; read a file with read_trees")
    if isinstance(trees, Mapping):
        raise OptionError("trees must be a list of trees; pass the mapping's values()")
    given = list(trees)
    if len(given) < 2:
        raise OptionError(f"a forest needs two or more trees, and this is {len(given)}; add others")
    return given


def _why_abandoned(forest: AgreementForest) -> str:
    taxa, most = forest._abandoned_taxa, _native.MOST_TAXA_OF_MANY[forest.rooted]
    cause, remedy = "needs more memory than is allowed", "; raise memory_limit (--memory-limit)"
    if taxa > most:
        kind = "rooted" if forest.rooted else "unrooted"
        cause = f"has {taxa:,} taxa, and the limit for {kind} trees is {most:,}"
        remedy = "; compare fewer taxa"
    return (
        f"a part on which these trees differ {cause}, so the size is between "
        f"{forest.lower_bound} and {forest.size}{remedy}"
    )


def agreement_forest_of(
    trees: Iterable[TreeLike],
    rooted: bool = False,
    planted: bool = False,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    common_taxa: bool = False,
    ignore_case: bool = False,
    memory_limit: int | None = None,
) -> AgreementForest:
    """A smallest agreement forest of two or more trees, or the best found within `time_limit`.

    Its blocks are the groups of taxa on which all the trees agree. Two trees give what
    `agreement_forest` gives. Repeated trees count once, and more than two different ones must be
    binary.

    Args:
        trees: The trees, each a `Tree`, Newick text or another library's tree.
        rooted: Blocks must be alike as rooted trees. Without `planted`, the size is the one that
            PACE 2026 uses.
        planted: Add a leaf above all roots. Implies `rooted`. That leaf is never shown; its block
            comes first and may be empty.
        time_limit: Seconds after which to return the best found so far, with proven bounds. By
            default there is no limit.
        threads: The most threads to use. By default, all cores.
        progress: `None` shows a line when stderr is a terminal; `True` and `False` force it on and
            off. A function gets a `Progress` a few times a second, and stops the run by raising.
        common_taxa: Compare only the taxa that all trees have.
        ignore_case: Match names that differ only in case. Blocks have the first tree's spelling.
        memory_limit: The most bytes for the search's tables, shared among the threads. By default,
            1 GB for each thread and at least 2 GB.

    Returns:
        A valid forest, which is a smallest one if it is `optimal`.

    Raises:
        TreeError: The taxa differ, a root is lacking, or one of more than two trees has a polytomy.
        LimitError: There are more than 1,000 different trees. Or, with no `time_limit`, a part on
            which they differ has more than 3,000 taxa (500 if unrooted), or passes `memory_limit`.
        ParseError: Newick text is malformed.
        OptionError: There are fewer than two trees, or an argument is invalid.

    Warns:
        PhyloconvexWarning: As for `agreement_forest`. Or, with a `time_limit`, a part is too large.

    Examples:
        >>> import phyloconvex as pc
        >>> trees = ["((((a,b),c),d),e);", "((((a,b),d),c),e);", "((((a,b),e),d),c);"]
        >>> forest = pc.agreement_forest_of(trees, rooted=True)
        >>> forest.size, forest.optimal, pc.is_agreement_forest_of(trees, forest, rooted=True)
        (3, True, True)
    """
    rooted, planted = _options.flag("rooted", rooted), _options.flag("planted", planted)
    common_taxa = _options.flag("common_taxa", common_taxa)
    every = checked(two_or_more(trees), repeat(rooted or planted), common_taxa, ignore_case)
    first, *others = (tree._native for tree in every)
    problem = Problem(rooting_name(rooted, planted), False, common_taxa)
    with Reporter(progress, FOREST_SIZE) as reporter:
        limits = Limits(time_limit, threads, reporter, memory_limit)
        found = _native.agreement_forest_of(first, others, problem, limits)
    forest = AgreementForest._from_native(found, every, problem)
    if forest._abandoned_taxa:
        if time_limit is None and not WIND_UP.is_set():
            other_remedy = ", or pass time_limit (--time-limit) to get a witness and bounds"
            raise LimitError(_why_abandoned(forest) + other_remedy)
        _options.warn(_why_abandoned(forest))
    return forest
