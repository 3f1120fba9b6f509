"""Finds agreement forests of two trees."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Real
from types import SimpleNamespace
from typing import Literal, get_args

from .. import _native, _options
from .._comparing.cautions import checked
from .._comparing.metrics import METRICS
from .._progress import FOREST_SIZE, Limits, ProgressOption, Reporter
from ..errors import LimitError, OptionError, TimeLimitError
from ..tree import TreeLike
from .result import AgreementForest, Problem, rooting_name

ForestMethod = Literal["auto", "branch-and-price", "hybrid", "branching", "enumeration"]
ForestReduction = Literal["subtree", "chain", "3-2", "cluster"]
METHODS: tuple[ForestMethod, ...] = get_args(ForestMethod)
REDUCTIONS: tuple[ForestReduction, ...] = get_args(ForestReduction)


def agreement_forest(
    a: TreeLike,
    b: TreeLike,
    rooted: bool = False,
    planted: bool = False,
    method: ForestMethod = "auto",
    *,
    tipping_point: float | None = None,
    reductions: ForestReduction | Iterable[ForestReduction] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    common_taxa: bool = False,
    best_root: bool = False,
    ignore_case: bool = False,
    acyclic: bool = False,
    memory_limit: int | None = None,
) -> AgreementForest:
    """A smallest agreement forest of two trees, or the best found within `time_limit`.

    An agreement forest splits the taxa into blocks that are disjoint and alike in both trees. Its
    least size less one is the tree bisection and reconnection (TBR) distance or, if planted, the
    rooted subtree prune and regraft (rSPR) distance. Polytomies are soft: each stands for whichever
    of its resolutions gives the smallest forest.

    Args:
        a: The first tree, as a `Tree`, Newick text or another library's tree.
        b: The second tree, in any of those forms.
        rooted: Blocks must be alike as rooted trees. Without `planted`, the size is the one that
            PACE 2026 uses.
        planted: Add a leaf above both roots, as rSPR distance requires. Implies `rooted`. That leaf
            is never shown; its block comes first and may be empty.
        method: `"auto"` is the one to use. `"branch-and-price"` leaves out its first try at
            branching. `"hybrid"`, `"branching"` and `"enumeration"` are the slow published methods,
            and need binary trees.
        tipping_point: The share of the taxa, from 0 to 1, at which `"hybrid"` turns from branching
            to enumeration. By default 0.7571, or 0.8204 if rooted.
        reductions: The only rules that `"auto"` and `"branch-and-price"` may use, out of
            `"subtree"`, `"chain"`, `"3-2"` and `"cluster"`. By default, all.
        time_limit: Seconds after which to return the best found so far, with proven bounds. By
            default there is no limit.
        threads: The most threads to use. By default, all cores.
        progress: `None` shows a line when stderr is a terminal; `True` and `False` force it on and
            off. A function gets a `Progress` a few times a second, and stops the run by raising.
        common_taxa: Compare only the taxa that both trees have.
        best_root: Give `b` the root that makes the forest smallest, which the result's `root`
            reports. Implies `planted` unless `rooted` is given. Needs `"auto"` or
            `"branch-and-price"`.
        ignore_case: Match names that differ only in case. Blocks have the spelling of `a`.
        acyclic: Allow no block to be its own ancestor, by way of other blocks and either tree. The
            distance is then the hybridization number. Implies `planted` unless `rooted` is given.
            Needs `"auto"` or `"branch-and-price"`, and excludes `best_root` and the chain and 3-2
            rules.
        memory_limit: The most bytes for the search's tables, shared among the threads. By default,
            1 GB for each thread and at least 2 GB.

    Returns:
        A valid forest, which is a smallest one if it is `optimal`.

    Raises:
        TreeError: The taxa differ, a tree lacks a root that is needed, or the method needs binary
            trees.
        ParseError: Newick text is malformed.
        OptionError: An argument is invalid, or does not suit the method.

    Warns:
        PhyloconvexWarning: Inner edges have length zero, `common_taxa` drops names that nearly
            match, or a lack of memory makes the search fall back to a weaker method.
        PhyloconvexWarning: The root of a tree marked `[&U]` is used.

    Examples:
        >>> import phyloconvex as pc
        >>> a, b = "(((a,b),c),(d,e));", "(((a,d),c),(b,e));"
        >>> forest = pc.agreement_forest(a, b)
        >>> forest.blocks
        (('a', 'c', 'd'), ('b',), ('e',))
        >>> forest.distance, forest.optimal
        (2, True)
    """
    rooted, planted = _options.flag("rooted", rooted), _options.flag("planted", planted)
    best_root = _options.flag("best_root", best_root)
    _options.check_choice("method", method, METHODS)
    if tipping_point is not None and not (
        method == "hybrid" and isinstance(tipping_point, Real) and 0 <= float(tipping_point) <= 1
    ):
        raise OptionError('tipping_point must be between 0 and 1, and needs method="hybrid"')
    if reductions is not None and method not in METHODS[:2]:
        raise OptionError(f"method {method!r} uses no reductions; leave them out")
    if best_root and method not in METHODS[:2]:
        raise OptionError(f"method {method!r} cannot find best_root (--root-at best); use auto")
    acyclic, common_taxa = (
        _options.flag("acyclic", acyclic),
        _options.flag("common_taxa", common_taxa),
    )
    if acyclic and best_root:
        METRICS["hybridization"].check_best_root()
    planted = planted or ((best_root or acyclic) and not rooted)
    problem = Problem(rooting_name(rooted, planted), acyclic, common_taxa)
    search = SimpleNamespace(
        best_root=best_root,
        method=method,
        tipping_point=tipping_point,
        reductions=_options.check_rules(reductions, REDUCTIONS),
    )
    uses_roots = (rooted or planted, (rooted or planted) and not best_root)
    trees = checked((a, b), uses_roots, common_taxa, ignore_case)
    with Reporter(progress, FOREST_SIZE) as reporter:
        limits = Limits(time_limit, threads, reporter, memory_limit)
        found = _native.agreement_forest(
            trees[0]._native, trees[1]._native, problem, search, limits
        )
    return AgreementForest._from_native(found, trees, problem, method, best_root)


def proved(forest: AgreementForest, time_limit: float | None) -> AgreementForest:
    """The forest if it is optimal, and otherwise an error with its bounds."""
    if forest.optimal:
        return forest
    bounds = f"the {forest._quantity} between {forest.lower_bound - 1} and {forest.distance}"
    too_large = (
        f"part of these trees is too large or too tangled to search, which leaves {bounds}; "
        "raise memory_limit (--memory-limit), or collapse fewer edges"
    )
    if time_limit is None:
        raise LimitError(too_large)
    too_slow = f"the time limit passed with {bounds}; see .result, or raise time_limit"
    raise TimeLimitError(too_large if forest._abandoned_taxa else too_slow, forest)


def tbr_distance(
    a: TreeLike,
    b: TreeLike,
    *,
    method: ForestMethod = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    common_taxa: bool = False,
    ignore_case: bool = False,
    memory_limit: int | None = None,
) -> int:
    """The tree bisection and reconnection (TBR) distance between two trees.

    It is the fewest moves that turn one tree into the other, where a move cuts an edge and joins
    the two parts by a new edge anywhere. That is the size of a smallest unrooted
    `agreement_forest`, less one. Roots are ignored. Polytomies are soft: the distance is the least
    over all their resolutions.

    Args:
        a: The first tree, as a `Tree`, Newick text or another library's tree.
        b: The second tree, in any of those forms.
        method: `"auto"` is the one to use. `"branch-and-price"` leaves out its first try at
            branching. `"hybrid"`, `"branching"` and `"enumeration"` are the slow published methods,
            and need binary trees.
        time_limit: Seconds after which to raise `TimeLimitError`. By default there is no limit.
        threads: The most threads to use. By default, all cores.
        progress: `None` shows a line when stderr is a terminal; `True` and `False` force it on and
            off. A function gets a `Progress` a few times a second, and stops the run by raising.
        common_taxa: Compare only the taxa that both trees have.
        ignore_case: Match names that differ only in case.
        memory_limit: The most bytes for the search's tables, shared among the threads. By default,
            1 GB for each thread and at least 2 GB.

    Returns:
        The exact distance.

    Raises:
        TimeLimitError: The time limit passed. Its `result` has the witness and the bounds.
        TreeError: The taxa differ, or the method needs binary trees.
        ParseError: Newick text is malformed.
        OptionError: An argument is invalid, or does not suit the method.

    Warns:
        PhyloconvexWarning: Inner edges have length zero, `common_taxa` drops names that nearly
            match, or a lack of memory makes the search fall back to a weaker method.

    Examples:
        >>> import phyloconvex as pc
        >>> pc.tbr_distance("((a,b),(c,d));", "((a,c),(b,d));")
        1
        >>> pc.tbr_distance("((a,b),(c,d));", "((a,b),(c,(d,e)));", common_taxa=True)
        0
    """
    forest = agreement_forest(
        a,
        b,
        method=method,
        time_limit=time_limit,
        threads=threads,
        progress=progress,
        common_taxa=common_taxa,
        ignore_case=ignore_case,
        memory_limit=memory_limit,
    )
    return proved(forest, time_limit).distance


def rspr_distance(
    a: TreeLike,
    b: TreeLike,
    *,
    method: ForestMethod = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    common_taxa: bool = False,
    best_root: bool = False,
    ignore_case: bool = False,
    memory_limit: int | None = None,
) -> int:
    """The rooted subtree prune and regraft (rSPR) distance between two rooted trees.

    It is the fewest moves that turn one tree into the other, where a move cuts off a subtree and
    attaches it to another edge or above the root. That is the size of a smallest planted
    `agreement_forest`, less one. Polytomies are soft: the distance is the least over all their
    resolutions.

    Args:
        a: The first tree, as a `Tree`, Newick text or another library's tree.
        b: The second tree, in any of those forms.
        method: `"auto"` is the one to use. `"branch-and-price"` leaves out its first try at
            branching. `"hybrid"`, `"branching"` and `"enumeration"` are the slow published methods,
            and need binary trees.
        time_limit: Seconds after which to raise `TimeLimitError`. By default there is no limit.
        threads: The most threads to use. By default, all cores.
        progress: `None` shows a line when stderr is a terminal; `True` and `False` force it on and
            off. A function gets a `Progress` a few times a second, and stops the run by raising.
        common_taxa: Compare only the taxa that both trees have.
        best_root: Give `b` the root that minimises the distance, so that it needs none of its own.
            `agreement_forest(a, b, best_root=True).root` says which that is. Needs `"auto"` or
            `"branch-and-price"`.
        ignore_case: Match names that differ only in case.
        memory_limit: The most bytes for the search's tables, shared among the threads. By default,
            1 GB for each thread and at least 2 GB.

    Returns:
        The exact distance.

    Raises:
        TimeLimitError: The time limit passed. Its `result` has the witness and the bounds.
        TreeError: The taxa differ, a tree has no root, or the method needs binary trees.
        ParseError: Newick text is malformed.
        OptionError: An argument is invalid, or does not suit the method.

    Warns:
        PhyloconvexWarning: Inner edges have length zero, `common_taxa` drops names that nearly
            match, or a lack of memory makes the search fall back to a weaker method.
        PhyloconvexWarning: The root of a tree marked `[&U]` is used.

    Examples:
        >>> import phyloconvex as pc
        >>> a, b = "((a,b),(c,d));", "(a,(b,(c,d)));"
        >>> pc.rspr_distance(a, b)
        1
        >>> pc.rspr_distance(a, b, best_root=True)
        0
    """
    forest = agreement_forest(
        a,
        b,
        planted=True,
        method=method,
        time_limit=time_limit,
        threads=threads,
        progress=progress,
        common_taxa=common_taxa,
        ignore_case=ignore_case,
        memory_limit=memory_limit,
        best_root=best_root,
    )
    return proved(forest, time_limit).distance


def hybridization_number(
    a: TreeLike,
    b: TreeLike,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    common_taxa: bool = False,
    ignore_case: bool = False,
    memory_limit: int | None = None,
) -> int:
    """The fewest reticulations in a network that displays two rooted trees.

    That is the size of a smallest acyclic `agreement_forest`, less one (Baroni et al. 2005), and
    `agreement_forest(a, b, acyclic=True).network()` gives such a network. It is at least the rSPR
    distance. Polytomies are soft: the number is the least over all their resolutions.

    Args:
        a: The first tree, as a `Tree`, Newick text or another library's tree.
        b: The second tree, in any of those forms.
        time_limit: Seconds after which to raise `TimeLimitError`. By default there is no limit.
        threads: The most threads to use. By default, all cores.
        progress: `None` shows a line when stderr is a terminal; `True` and `False` force it on and
            off. A function gets a `Progress` a few times a second, and stops the run by raising.
        common_taxa: Compare only the taxa that both trees have.
        ignore_case: Match names that differ only in case.
        memory_limit: The most bytes for the search's tables, shared among the threads. By default,
            1 GB for each thread and at least 2 GB.

    Returns:
        The exact number.

    Raises:
        TimeLimitError: The time limit passed. Its `result` has the witness and the bounds.
        LimitError: A part of the trees is too large, or its polytomies too tangled, to search.
        TreeError: The taxa differ, or a tree has no root.
        ParseError: Newick text is malformed.
        OptionError: An argument is invalid.

    Warns:
        PhyloconvexWarning: Inner edges have length zero, `common_taxa` drops names that nearly
            match, or the root of a tree marked `[&U]` is used.

    Examples:
        >>> import phyloconvex as pc
        >>> a, b = "(((((a,b),c),d),e),f);", "(((((d,e),f),a),b),c);"
        >>> pc.rspr_distance(a, b), pc.hybridization_number(a, b)
        (2, 3)
    """
    forest = agreement_forest(
        a,
        b,
        acyclic=True,
        time_limit=time_limit,
        threads=threads,
        progress=progress,
        common_taxa=common_taxa,
        ignore_case=ignore_case,
        memory_limit=memory_limit,
    )
    return proved(forest, time_limit).distance
