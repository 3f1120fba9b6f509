"""Solves a stream of pairs in bounded memory."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from .. import _options
from .._comparing.cautions import Cautions, as_pair
from .._comparing.metrics import Metric, MetricName, metric_named
from .._comparing.overlap import fewest_to_differ, warn_of_few_taxa
from .._locked import Locked
from .._stored import StoredByField
from ..errors import InexactError, OptionError, PhyloconvexError, TreeError
from ..tree import Tree, TreeLike
from ..tree.interop import check_distinct, is_one_tree
from . import labels
from .job import FAILED, Results, native_batch

#: Pairs are taken in chunks that grow until one takes this long, or reaches one of these sizes.
CHUNK_SECONDS = 0.25
MOST_CHUNK_PAIRS = 2048
MOST_CHUNK_BYTES = 32 << 20


@dataclass(frozen=True)
class PairResult(StoredByField):
    """Proven bounds on one distance, or why there are none, as `solve_pairs` gives them.

    Attributes:
        names: The labels of the two trees, from their names, origins or the pair's position.
        lower: The distance is at least this. `None` if there is an `error`.
        upper: The distance is at most this. `None` if there is an `error`.
        taxa: The number of taxa compared. `None` if there is an `error`.
        error: Why the pair could not be compared, or `None` if it was.
        resolved: Whether either tree is a random resolution of polytomies.
        soft: Whether either has a polytomy among the taxa compared, which was taken as soft.
    """

    names: tuple[str, str]
    lower: int | None = None
    upper: int | None = None
    taxa: int | None = None
    error: str | None = None
    resolved: bool = False
    soft: bool = False

    @property
    def optimal(self) -> bool:
        """Whether the pair was compared and its bounds meet."""
        return self.error is None and self.lower == self.upper

    @property
    def distance(self) -> int:
        """The exact distance.

        Raises:
            InexactError: The result is not `optimal`.
        """
        if self.lower is None or not self.optimal:
            raise InexactError(self.error or "this pair has only bounds; use .lower and .upper")
        return self.lower


def _name(tree: object, position: int, side: int) -> str:
    given = (tree.name or tree.origin) if isinstance(tree, Tree) else None
    return given or f"pair{position + 1}{'ab'[side]}"


def _pair_names(a: object, b: object, position: int) -> tuple[str, str]:
    first, second = _name(a, position, 0), _name(b, position, 1)
    if first == second and isinstance(a, Tree) and isinstance(b, Tree):
        filed = labels.qualified([a, b], [labels.file_of(a), labels.file_of(b)])
        return filed[0] or first, filed[1] or second
    return first, second


def _failure(names: tuple[str, str], cause: object) -> PairResult:
    return PairResult(names, error=f"{names[0]} against {names[1]}: {cause}")


class _Request(NamedTuple):
    metric: Metric
    threads: int
    time_limit: float | None
    common_taxa: bool
    best_root: bool
    ignore_case: bool
    memory_limit: int


class _Chunk:
    """Pairs waiting to be solved together. A tree that recurs among them is prepared once."""

    def __init__(self) -> None:
        self.trees: list[Tree] = []
        self.entries: list[tuple[tuple[str, str], int, int] | PairResult] = []
        self.bytes = 0
        self._places: dict[int | str, int] = {}

    def _place(self, given: TreeLike) -> int:
        # Foreign trees can change between pairs, so each is converted anew.
        tree = given if isinstance(given, str) else Tree.from_object(given)
        key = tree if isinstance(tree, str) else id(tree)
        if key not in self._places:
            self.trees.append(Tree.from_object(tree))
            self._places[key] = len(self.trees) - 1
            self.bytes += self.trees[-1]._native.memory
        return self._places[key]

    def add(self, pair: Iterable[TreeLike], position: int, ignore_case: bool) -> None:
        is_sequence = isinstance(pair, Iterable) and not (
            isinstance(pair, str) or is_one_tree(pair)
        )
        given = tuple(pair) if is_sequence else ()
        if len(given) != 2:
            self.entries.append(
                _failure(
                    (_name(None, position, 0), _name(None, position, 1)),
                    "expected a pair of two trees",
                )
            )
            return
        names = _pair_names(given[0], given[1], position)
        try:
            a, b = as_pair(given[0], given[1], True) if ignore_case else given
            check_distinct(a, b)
            self.entries.append((names, self._place(a), self._place(b)))
        except PhyloconvexError as error:
            self.entries.append(_failure(names, error))

    def caution(self, request: _Request, cautions: Cautions) -> None:
        firsts = {entry[1] for entry in self.entries if isinstance(entry, tuple)}
        for place, tree in enumerate(self.trees):
            is_fixed = place in firsts or not request.best_root
            cautions.check([tree], request.metric.is_rooted and is_fixed)
        if request.common_taxa:
            cautions.check_common_taxa(self.trees)

    def solve(self, request: _Request) -> list[PairResult]:
        metric, threads, time_limit, common_taxa, best_root, _, memory_limit = request
        batch = native_batch(self.trees, metric.name, common_taxa, 1 if best_root else None)
        may_be_soft = [metric.may_be_soft(tree, False) for tree in self.trees]
        twin = batch.representatives()
        pairs = list(
            {(twin[entry[1]], twin[entry[2]]) for entry in self.entries if isinstance(entry, tuple)}
        )
        found: dict[tuple[int, int], list[int]] = {}

        def deliver(results: Results) -> None:
            found.update((pairs[number], rest) for number, *rest in results.tolist())

        batch.solve(
            ("zipped", [a for a, _ in pairs], [b for _, b in pairs]),
            [(0, len(pairs))],
            (time_limit, threads, memory_limit),
            deliver,
        )

        def result(names: tuple[str, str], a: int, b: int) -> PairResult:
            lower, upper, taxa = found[twin[a], twin[b]]
            if lower == FAILED:
                try:
                    batch.check_pair(a, b)
                except TreeError as error:
                    return _failure(names, error)
            return PairResult(
                names,
                lower,
                upper,
                taxa,
                None,
                self.trees[a].was_resolved or self.trees[b].was_resolved,
                (may_be_soft[a] or may_be_soft[b]) and batch.check_pair(a, b),
            )

        return [result(*entry) if isinstance(entry, tuple) else entry for entry in self.entries]


def solve_pairs(
    pairs: Iterable[Iterable[TreeLike]],
    metric: MetricName = "tbr",
    *,
    threads: int | None = None,
    time_limit: float | None = None,
    common_taxa: bool = False,
    best_root: bool = False,
    ignore_case: bool = False,
    memory_limit: int | None = None,
) -> Iterator[PairResult]:
    """The distance of each pair in a stream, lazily and in bounded memory.

    A bad pair only sets the `error` of its own result.

    Args:
        pairs: Pairs of trees, each a `Tree`, Newick text or another library's tree. They may be
            endless.
        metric: `"tbr"` for tree bisection and reconnection distance, `"rspr"` for rooted subtree
            prune and regraft distance, `"hybridization"` for the hybridization number, `"mp"` for
            maximum parsimony distance, or `"mp2"` for its two-state form. The first three take
            polytomies as soft; the others need binary trees.
        threads: The most threads to use. By default, all cores.
        time_limit: Seconds for each pair, after which its result has only bounds. By default there
            is no limit.
        common_taxa: Compare each pair on the taxa that its two trees have.
        best_root: For `"rspr"`, give the second tree of each pair the root that minimises the
            distance.
        ignore_case: Match names that differ only in case.
        memory_limit: The most bytes for the solvers' tables, shared among the threads. By default
            2 GB, and for the forest metrics at least 1 GB for each thread.

    Returns:
        An iterator over the results, in input order. Threads may share it, and each result goes to
            one of them.

    Raises:
        OptionError: An argument is invalid.

    Warns:
        PhyloconvexWarning: The root of a tree marked `[&U]` is used, inner edges have length zero,
            `common_taxa` drops names that nearly match, or a pair shares too few taxa to differ.

    Examples:
        >>> import phyloconvex as pc
        >>> trees = ["((a,b),(c,d));", "((a,c),(b,d));", "(a,(b,(c,d)));"]
        >>> [result.distance for result in pc.solve_pairs(zip(trees, trees[1:]))]
        [1, 1]
    """
    if isinstance(pairs, (str, Tree)) or is_one_tree(pairs):
        raise OptionError("pairs must be a list or stream of pairs of trees, such as [(a, b)]")
    if best_root := _options.flag("best_root", best_root):
        metric_named(metric).check_best_root()
    measure, threads = metric_named(metric), _options.thread_count(threads)
    request = _Request(
        measure,
        threads,
        _options.seconds(time_limit),
        _options.flag("common_taxa", common_taxa),
        best_root,
        _options.flag("ignore_case", ignore_case),
        measure.memory(memory_limit, threads),
    )
    return Locked(_solve(iter(pairs), request))


def _warn_of_few_taxa(results: list[PairResult], is_rooted: bool) -> bool:
    """Whether a pair shared too few taxa to differ."""
    least = fewest_to_differ(is_rooted)
    for result in results:
        if result.taxa is not None and result.taxa < least:
            more = "; see .taxa for other such pairs"
            warn_of_few_taxa(" and ".join(result.names), result.taxa, is_rooted, more)
            return True
    return False


def _solve(pairs: Iterator[Iterable[TreeLike]], request: _Request) -> Iterator[PairResult]:
    numbered, size, cautions = enumerate(pairs), request.threads, Cautions()
    has_warned = False
    while True:
        chunk, start, failure = _Chunk(), time.monotonic(), None
        try:
            for position, pair in numbered:
                chunk.add(pair, position, request.ignore_case)
                if len(chunk.entries) >= size or chunk.bytes > MOST_CHUNK_BYTES:
                    break
        except Exception as error:
            failure = error  # The pairs before it are still answered.
        chunk.caution(request, cautions)
        results = chunk.solve(request)
        has_warned = has_warned or _warn_of_few_taxa(results, request.metric.is_rooted)
        is_quick = time.monotonic() - start < CHUNK_SECONDS
        size = min(2 * size, MOST_CHUNK_PAIRS) if is_quick else max(size // 2, 4 * request.threads)
        yield from results
        if failure is not None:
            raise failure
        if not results:
            return
