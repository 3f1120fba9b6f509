"""Maximum parsimony distance. Roots are ignored."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Literal, get_args

from . import _native, _options
from ._comparing.cautions import checked
from ._comparing.witness import Witness
from ._progress import Limits, ProgressOption, Reporter
from .errors import OptionError, TimeLimitError
from .tree import TreeLike

ParsimonyMethod = Literal["auto", "convex", "matchings", "contraction"]
ParsimonyReduction = Literal["subtree", "chain", "cluster"]
METHODS: tuple[ParsimonyMethod, ...] = get_args(ParsimonyMethod)
REDUCTIONS: tuple[ParsimonyReduction, ...] = get_args(ParsimonyReduction)
LEAST_MEMORY_LIMIT = _options.LEAST_MEMORY_LIMIT


@dataclass(frozen=True)
class OptimalCharacter(Witness):
    """A character whose scores on two trees differ, with a proven bound on any such difference.

    `optimal_character` makes it. Jupyter shows it as a picture, up to 300 taxa.

    Attributes:
        character: The character, on the taxa compared.
        scores: Its parsimony scores on the first and the second tree.
        upper_bound: The parsimony distance is at most this.
        method: The method that gave the answer. For `"auto"` it names the step that did, which need
            not be one that can be asked for.
        stats: Counts of the work done, and under `"taxa"` the number of taxa compared.
        trees: The two trees.
    """

    character: _native.Character = field(repr=False)
    scores: tuple[int, int]
    upper_bound: int
    method: str
    _two_state: bool = field(default=False, repr=False, compare=False)

    @property
    def distance(self) -> int:
        """The difference between the scores. Unless `optimal`, it is only a lower bound."""
        return abs(self.scores[0] - self.scores[1])

    @property
    def optimal(self) -> bool:
        """Whether `distance` is proved greatest, because it meets `upper_bound`."""
        return self.distance == self.upper_bound


def optimal_character(
    a: TreeLike,
    b: TreeLike,
    states: int | None = None,
    method: ParsimonyMethod = "auto",
    *,
    legal: _options.Legality | None = None,
    memory_limit: int = _native.SOLVER_MEMORY_LIMIT,
    reductions: ParsimonyReduction | Iterable[ParsimonyReduction] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    common_taxa: bool = False,
    ignore_case: bool = False,
) -> OptimalCharacter:
    """A character that attains the parsimony distance, or the best found within `time_limit`.

    That distance is the greatest difference between a character's parsimony scores on two binary
    trees. Roots are ignored.

    Args:
        a: The first tree, as a `Tree`, Newick text or another library's tree.
        b: The second tree, in any of those forms.
        states: `None` for characters with any number of states, or 2 for two-state ones.
        method: `"auto"` uses reductions, local search and then the cheapest exact method.
            `"convex"` enumerates convex characters. With `states=2`, `"matchings"` enumerates legal
            matchings and `"contraction"` contracts a tensor network.
        legal: The legality that `"matchings"` enumerates, as in `Matchings`. By default 4.
        memory_limit: The most bytes that contraction may take, at least 65,536.
        reductions: The only rules that `"auto"` and `"contraction"` may use, out of `"subtree"`,
            `"chain"` and `"cluster"`. By default all, though `states=2` uses only the first.
        time_limit: Seconds after which to return the best found so far, with proven bounds. By
            default there is no limit.
        threads: The most threads to use. By default, all cores.
        progress: `None` shows a line when stderr is a terminal; `True` and `False` force it on and
            off. A function gets a `Progress` a few times a second, and stops the run by raising.
        common_taxa: Compare only the taxa that both trees have.
        ignore_case: Match names that differ only in case.

    Returns:
        The character with its scores, which attain the distance if it is `optimal`.

    Raises:
        TreeError: The taxa differ, or a tree is not binary.
        LimitError: The trees are too large or too different for the method.
        ParseError: Newick text is malformed.
        OptionError: An argument is invalid, or does not suit the method.

    Warns:
        PhyloconvexWarning: Inner edges have length zero, `common_taxa` drops names that nearly
            match, or a search without a time limit is predicted to take over an hour.

    Examples:
        >>> import phyloconvex as pc
        >>> best = pc.optimal_character("((a,b),(c,d));", "((a,c),(b,d));")
        >>> best.distance, best.optimal, sorted(best.scores)
        (1, True, [1, 2])
    """
    _options.check_choice("method", method, METHODS)
    _options.check_choice("states", states, (None, 2))
    if legal is not None and method != "matchings":
        raise OptionError('legal needs method="matchings"')
    if reductions is not None and method in ("convex", "matchings"):
        raise OptionError(f"method {method!r} uses no reductions; leave them out")
    request = SimpleNamespace(
        two_state=states is not None,
        common_taxa=_options.flag("common_taxa", common_taxa),
        method=method,
        legal=None if legal is None else (_options.legality(legal),),
        reductions=_options.check_rules(reductions, REDUCTIONS),
    )
    trees = checked((a, b), (False, False), request.common_taxa, ignore_case)
    with Reporter(progress, "parsimony distance") as reporter:
        limits = Limits(time_limit, threads, reporter, memory_limit)
        character, scores, upper, chosen, stats = _native.optimal_character(
            trees[0]._native, trees[1]._native, request, limits
        )
    return OptimalCharacter(
        character,
        scores,
        upper,
        chosen if method == "auto" else method,
        request.two_state,
        stats=dict(stats),
        trees=trees,
    )


def mp_distance(
    a: TreeLike,
    b: TreeLike,
    states: int | None = None,
    *,
    method: ParsimonyMethod = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    common_taxa: bool = False,
    ignore_case: bool = False,
) -> int:
    """The maximum parsimony distance between two binary trees.

    It is the greatest difference between a character's parsimony scores on the two trees, and at
    most their `tbr_distance`. Roots are ignored. `optimal_character` gives the character too.

    Args:
        a: The first tree, as a `Tree`, Newick text or another library's tree.
        b: The second tree, in any of those forms.
        states: `None` for characters with any number of states, or 2 for two-state ones.
        method: `"auto"` uses reductions, local search and then the cheapest exact method.
            `"convex"` enumerates convex characters. With `states=2`, `"matchings"` enumerates legal
            matchings and `"contraction"` contracts a tensor network.
        time_limit: Seconds after which to raise `TimeLimitError`. By default there is no limit.
        threads: The most threads to use. By default, all cores.
        progress: `None` shows a line when stderr is a terminal; `True` and `False` force it on and
            off. A function gets a `Progress` a few times a second, and stops the run by raising.
        common_taxa: Compare only the taxa that both trees have.
        ignore_case: Match names that differ only in case.

    Returns:
        The exact distance.

    Raises:
        TimeLimitError: The time limit passed. Its `result` has the witness and the bounds.
        TreeError: The taxa differ, or a tree is not binary.
        LimitError: The trees are too large or too different for the method.
        ParseError: Newick text is malformed.
        OptionError: An argument is invalid, or does not suit the method.

    Warns:
        PhyloconvexWarning: Inner edges have length zero, `common_taxa` drops names that nearly
            match, or a search without a time limit is predicted to take over an hour.

    Examples:
        >>> import phyloconvex as pc
        >>> a, b = "(((a,b),c),(d,e));", "(((a,d),c),(b,e));"
        >>> pc.mp_distance(a, b), pc.mp_distance(a, b, states=2)
        (1, 1)
    """
    best = optimal_character(
        a,
        b,
        states,
        method,
        time_limit=time_limit,
        threads=threads,
        progress=progress,
        common_taxa=common_taxa,
        ignore_case=ignore_case,
    )
    if not best.optimal:
        bounds = f"between {best.distance} and {best.upper_bound}"
        raise TimeLimitError(
            f"the time limit passed with the parsimony distance {bounds}; "
            "see .result, or raise time_limit",
            best,
        )
    return best.distance
