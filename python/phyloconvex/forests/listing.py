"""Every optimal forest, and the share of them that have each block."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from .. import _native, _options
from .._comparing.cautions import as_pair
from .._locked import Locked
from .._progress import Limits, ProgressOption, Reporter
from .._stored import StoredByField
from ..errors import OptionError, TimeLimitError
from ..tree import TreeLike
from .result import AgreementForest, Problem, rooting_name
from .solving import agreement_forest, proved

MOST_FORESTS = 10_000


class _OptimalForests:
    """Unlike a generator, it can go on after Ctrl-C."""

    def __init__(self, solve: Callable[[], AgreementForest], limits: Limits) -> None:
        self._solve, self._limits = solve, limits
        self._first: AgreementForest | None = None
        self._others: _native.OtherForests | None = None
        self._given = 0

    def __iter__(self) -> Iterator[AgreementForest]:
        return self

    def __next__(self) -> AgreementForest:
        start, limits = time.monotonic(), self._limits
        try:
            if self._first is None or not self._given:
                forest = self._first = proved(self._solve(), limits.time_limit)
            else:
                forest = self._next_other(self._first)
        finally:
            if limits.time_limit is not None:
                limits.time_limit = max(limits.time_limit - (time.monotonic() - start), 0.0)
        self._given += 1
        return forest

    def _next_other(self, first: AgreementForest) -> AgreementForest:
        self._others = self._others or _native.OtherForests(*first._as_native())
        found = self._others.get(self._given, self._limits)
        if found is not None:
            blocks = tuple(map(tuple, found[0]))
            return replace(first, blocks=blocks, _newick=tuple(found[1]), stats=dict(first.stats))
        if self._others.is_exhausted:
            raise StopIteration
        raise TimeLimitError(
            f"the time limit passed after {self._given} of the optimal forests, and there may be "
            "more; raise time_limit",
            first,
        )


def _silent(time_limit: float | None, threads: int | None, memory_limit: int | None) -> Limits:
    return Limits(time_limit, threads, Reporter(False, ""), memory_limit)


def optimal_forests(
    a: TreeLike,
    b: TreeLike,
    rooted: bool = False,
    planted: bool = False,
    *,
    acyclic: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    common_taxa: bool = False,
    ignore_case: bool = False,
    memory_limit: int | None = None,
) -> Iterator[AgreementForest]:
    """Every smallest agreement forest of two trees, each once, found as it is asked for.

    The first is the one that `agreement_forest` gives, and takes as long. The rest come in no
    promised order, with neighbours much alike. Their number can be exponential, above all with
    polytomies, and memory does not grow with it.

    Args:
        a: The first tree, as a `Tree`, Newick text or another library's tree.
        b: The second tree, in any of those forms.
        rooted: Blocks must be alike as rooted trees.
        planted: Add a leaf above both roots, as rSPR distance requires. Implies `rooted`.
        acyclic: List the smallest acyclic forests. Implies `planted` unless `rooted` is given.
        time_limit: Seconds of search, for all forests together. By default there is no limit.
        threads: The most threads to use. By default, all cores.
        progress: As for `agreement_forest`, while the first forest is sought.
        common_taxa: Compare only the taxa that both trees have.
        ignore_case: Match names that differ only in case.
        memory_limit: As for `agreement_forest`.

    Returns:
        An iterator of optimal forests. It can go on after Ctrl-C, and threads may share it.

    Raises:
        TreeError: The taxa differ, or a tree lacks a root that is needed.
        ParseError: Newick text is malformed.
        OptionError: An argument is invalid.
        TimeLimitError: While iterating, the time limit passed.
        LimitError: While iterating, a part of the trees proves too large or too tangled.

    Examples:
        >>> import phyloconvex as pc
        >>> forests = pc.optimal_forests("((a,b),c);", "(a,(b,c));", planted=True)
        >>> sorted(forest.blocks for forest in forests)
        [(('a', 'b'), ('c',)), (('a', 'c'), ('b',)), (('b', 'c'), ('a',))]
    """
    given = {"rooted": rooted, "planted": planted, "acyclic": acyclic, "common_taxa": common_taxa}
    rooted, planted, acyclic, common_taxa = map(_options.flag, given, given.values())
    a, b = as_pair(a, b, ignore_case)
    # Testing no blocks at all finds any fault of the trees now, and not at the first forest.
    problem = Problem(rooting_name(rooted or acyclic, planted), acyclic, common_taxa)
    _native.is_agreement_forest(a._native, [b._native], [], problem)
    solve = partial(
        agreement_forest,
        a,
        b,
        rooted,
        planted,
        acyclic=acyclic,
        time_limit=time_limit,
        threads=threads,
        progress=progress,
        common_taxa=common_taxa,
        memory_limit=memory_limit,
    )
    return Locked(_OptimalForests(solve, _silent(time_limit, threads, memory_limit)))


def starting_with(
    forest: AgreementForest, time_limit: float | None, threads: int | None, memory_limit: int | None
) -> Iterator[AgreementForest]:
    """An optimal forest, and then all others of its trees."""
    return _OptimalForests(lambda: forest, _silent(time_limit, threads, memory_limit))


@dataclass(frozen=True)
class BlockShares(StoredByField):
    """How often each block of one optimal forest is a block of the others, from `block_shares`.

    Attributes:
        shares: For each of the forest's `blocks`, the share of the forests counted that have it.
        forests: How many optimal forests were counted.
        complete: Whether those were all. If not, they are the first that were found, which are much
            alike, and so a share of 1 proves nothing.

    Examples:
        >>> import phyloconvex as pc
        >>> forest = pc.agreement_forest("((((a,b),c),d),e);", "(((b,c),d),(e,a));", planted=True)
        >>> pc.block_shares(forest)
        BlockShares(forests=1, complete=True)
    """

    shares: Mapping[tuple[str, ...], float] = field(repr=False)
    forests: int
    complete: bool


def block_shares(
    forest: AgreementForest,
    *,
    most_forests: int = MOST_FORESTS,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: int | None = None,
) -> BlockShares:
    """How sure a forest's blocks are: the share of all optimal forests that have each.

    A block with a share of 1 moves in every shortest explanation. This is not a statistical
    support, as it takes both trees for true. A planted first block counts only as a first block,
    and the others only as others. With `best_root`, the forests are those of the root chosen.

    Args:
        forest: An optimal result of `agreement_forest`.
        most_forests: Stop after so many forests.
        time_limit: Stop after so many seconds. By default there is no limit.
        threads: The most threads to use. By default, all cores.
        memory_limit: As for `agreement_forest`.

    Returns:
        The shares, with how many forests were counted and whether those were all.

    Raises:
        OptionError: The forest is not optimal, or an argument is invalid.
        LimitError: A part of the trees is too large or too tangled to list its forests.

    Examples:
        >>> import phyloconvex as pc
        >>> forest = pc.agreement_forest("((a,b),c);", "(a,(b,c));", planted=True)
        >>> counted = pc.block_shares(forest)
        >>> counted.forests, round(counted.shares[forest.blocks[1]], 2)
        (3, 0.33)
    """
    most_forests = _options.whole_number("most_forests", most_forests, 1)
    if not (isinstance(forest, AgreementForest) and forest.optimal):
        raise OptionError("shares need an optimal agreement forest; find one with no time limit")
    forest._as_native()  # Refuses more than two trees.
    stays = int(forest.planted)
    moved, counts = set(forest.blocks[stays:]), Counter[tuple[str, ...]]()
    counted, complete = 0, False
    with suppress(TimeLimitError):
        for other in starting_with(forest, time_limit, threads, memory_limit):
            if counted == most_forests:
                break
            counted += 1
            counts.update(moved.intersection(other.blocks[stays:]))
            counts.update(set(forest.blocks[:stays]).intersection(other.blocks[:stays]))
        else:
            complete = True
    return BlockShares(
        {block: counts[block] / counted for block in forest.blocks}, counted, complete
    )
