"""Fills a distance matrix."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from contextlib import ExitStack
from typing import Any

import numpy as np

from .. import _options
from .._comparing.cautions import Cautions
from .._comparing.metrics import MetricName, metric_named
from .._comparing.overlap import warn_of_few_taxa
from .._progress import ProgressOption, Reporter
from ..errors import LimitError, OptionError, PhyloconvexError, TreeError
from ..reading.files import BadTree
from ..tree import Tree, TreeLike
from ..tree.interop import is_one_tree
from ..tree.spelling import in_one_case
from . import labels
from .cells import Cells
from .checkpoint import Checkpoint
from .entries import Entry, as_tree, files_of, tree_error
from .job import FAILED, Job, Results
from .matrix import SIDES, DistanceMatrix
from .remote import solve_remotely

#: 10 GB of 32-bit cells, or 50,000 trees with each other.
MOST_CELLS = 2_500_000_000


def _load(trees: Iterable[TreeLike], role: str) -> list[Entry]:
    if isinstance(trees, (str, os.PathLike, Tree)) or is_one_tree(trees):
        raise OptionError(
            f"{role} must be a list of trees; "
            "put one tree in a list, and read a file with read_trees"
        )
    loaded: list[Entry] = []
    for position, tree in enumerate(trees):
        try:
            loaded.append(tree if isinstance(tree, BadTree) else Tree.from_object(tree))
        except PhyloconvexError as error:
            if not (isinstance(tree, str) and isinstance(error, TreeError)):
                raise type(error)(f"{role}[{position}]: {error}", *error.args[1:]) from None
            loaded.append(BadTree(None, "", error))
    return loaded


def _first_of_each(keys: list[int], start: int) -> list[int]:
    first: dict[int, int] = {}
    return [first.setdefault(key, position) for position, key in enumerate(keys, start)]


def _side_to_reroot(rows: list[Entry], columns: list[Entry]) -> int:
    first, second = (
        [tree.is_rooted for tree in side if isinstance(tree, Tree)] for side in (rows, columns)
    )
    return 0 if all(second) and not any(first) else 1


def _tree_errors(sides: list[list[Entry]], metric: str, rerooted: int | None) -> dict[int, str]:
    """Why each tree that can be compared with none cannot. The others may get warnings."""
    cautions, causes = Cautions(), []
    for side, entries in enumerate(sides):
        uses_roots = metric_named(metric).is_rooted and side != rerooted
        cautions.check((tree for tree in entries if isinstance(tree, Tree)), uses_roots)
        causes += [tree_error(entry, metric, uses_roots) for entry in entries]
    return {position: cause for position, cause in enumerate(causes) if cause is not None}


def _resume(log: Checkpoint, cells: Cells, job: Job, bad: Collection[int]) -> None:
    """The fingerprint leaves out which trees have roots, and which pairs a release can compare."""
    is_bad = np.isin(np.arange(len(job.trees)), list(bad))
    for records, is_spent in log.replay():
        is_valid = (records[:, 2] != FAILED) & ~is_bad[records[:, :2]].any(axis=1)
        cells.store(np.compress(is_valid, records, axis=0), is_spent)


def _warn_of_few_taxa(matrix: DistanceMatrix) -> None:
    is_rooted = metric_named(matrix.metric).is_rooted
    if not matrix._may_have_few_taxa or (pair := matrix._overlap.first_too_small) is None:
        return
    rest = matrix._overlap.too_small - 1
    warn_of_few_taxa(
        f"{matrix.names[pair[0]]} and {matrix.column_names[pair[1]]}",
        int(matrix.taxa[pair]),
        is_rooted,
        f"; so do {rest} more pairs, for which see .taxa (--format jsonl)" if rest else "",
    )


def distance_matrix(
    trees: Iterable[TreeLike],
    metric: MetricName = "tbr",
    others: Iterable[TreeLike] | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    *,
    common_taxa: bool = False,
    progress: ProgressOption = None,
    share_topologies: bool = True,
    best_root: bool = False,
    ignore_case: bool = False,
    memory_limit: int | None = None,
) -> DistanceMatrix:
    """The distance between every two `trees`, or from each of them to each of `others`.

    A pair that cannot be compared fails only its own cell; see the result's `errors`. So does a
    tree with duplicate names, or without a root that the metric needs; see `tree_errors`.

    Args:
        trees: The rows, each a `Tree`, Newick text or another library's tree.
        metric: `"tbr"` for tree bisection and reconnection distance, `"rspr"` for rooted subtree
            prune and regraft distance, `"hybridization"` for the hybridization number, `"mp"` for
            maximum parsimony distance, or `"mp2"` for its two-state form. The first three take
            polytomies as soft; the others need binary trees.
        others: The columns, in the same forms. By default they are `trees`.
        threads: The most threads to use. By default, all cores; with `executor`, 1 for each task.
        time_limit: Seconds for each pair, after which its cell has only bounds. By default there is
            no limit.
        executor: A Dask `Client` or any `concurrent.futures` executor, to solve the pairs on.
        checkpoint: A file that keeps finished pairs, from which the same call resumes. With a
            longer `time_limit` it retries the pairs that have only bounds.
        common_taxa: Compare each pair on the taxa that its two trees have.
        progress: `None` shows a line when stderr is a terminal; `True` and `False` force it on and
            off. A function gets a `Progress` as pairs finish, and stops the run by raising.
        share_topologies: Solve repeated topologies only once.
        best_root: For `"rspr"`, each of `others` takes its best root against each of `trees`. If
            only `others` have roots it is the other way round, and the result's `best_root` says
            which. Without `others` every tree is compared with every tree, and the matrix need not
            be symmetric.
        ignore_case: Match names that differ only in case.
        memory_limit: The most bytes for the solvers' tables, shared among the threads. By default
            2 GB, and for the forest metrics at least 1 GB for each thread.

    Returns:
        Proven bounds for each pair, with the distances in `values` if all are exact.

    Raises:
        ParseError: Newick text is malformed.
        TreeError: An entry is not a tree.
        OptionError: An argument is invalid.
        LimitError: The matrix would have more than 2,500,000,000 cells.
        CheckpointError: The checkpoint belongs to another run, or cannot be written.
        ClusterError: The Dask cluster was lost, or runs another version of phyloconvex.

    Warns:
        PhyloconvexWarning: The root of a tree marked `[&U]` is used, inner edges have length zero,
            `common_taxa` drops names that nearly match, or a pair shares too few taxa to differ.

    Examples:
        >>> import phyloconvex as pc
        >>> trees = ["((a,b),(c,d));", "((a,c),(b,d));", "(a,(b,(c,d)));"]
        >>> pc.distance_matrix(trees).values.tolist()
        [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
        >>> pc.distance_matrix(trees, "rspr", others=trees[:1]).values.tolist()
        [[0], [2], [1]]
    """
    measure = metric_named(metric)
    common_taxa = _options.flag("common_taxa", common_taxa)
    if best_root := _options.flag("best_root", best_root):
        measure.check_best_root()
    threads = _options.thread_count(1 if threads is None and executor is not None else threads)
    reporter = Reporter(progress, "pairs")
    rows, columns = _load(trees, "trees"), None if others is None else _load(others, "others")
    if best_root and columns is None:
        columns = rows
    rerooted = _side_to_reroot(rows, columns or []) if best_root else None
    every, count = list(map(as_tree, rows + (columns or []))), len(rows)
    if count * len(rows if columns is None else columns) > MOST_CELLS:
        raise LimitError(
            f"a matrix may have at most {MOST_CELLS:,} cells; "
            "thin the sample, or stream pairs with solve_pairs"
        )
    if _options.flag("ignore_case", ignore_case):
        every = in_one_case(every)
    if common_taxa:
        Cautions().check_common_taxa(every)
    bad = _tree_errors([rows, columns or []], metric, rerooted)

    job = Job(every, metric, common_taxa, _options.seconds(time_limit), [], None, rerooted)
    job.memory_limit = measure.memory(memory_limit, threads)
    is_shared = _options.flag("share_topologies", share_topologies)
    keys = job.batch.representatives() if is_shared else list(range(len(every)))
    keys = [-1 - position if position in bad else key for position, key in enumerate(keys)]
    row_twins = _first_of_each(keys[:count], 0)
    column_twins = row_twins if columns is None else _first_of_each(keys[count:], count)
    job.rows = sorted(set(row_twins) - bad.keys())
    job.columns = None if columns is None else sorted(set(column_twins) - bad.keys())
    cells = Cells(count, None if columns is None else len(columns))

    with reporter, ExitStack() as opened:
        ranges, log = [(0, job.total)], None
        # A run that has only bad trees must not claim the file, or it would refuse their repair.
        if checkpoint is not None and (job.total or not bad):
            log = opened.enter_context(Checkpoint(checkpoint, job, count))
            _resume(log, cells, job, bad)
            ranges = cells.unsolved(job)
        done = job.total - sum(stop - start for start, stop in ranges)

        def deliver(results: Results) -> None:
            nonlocal done
            records = np.column_stack([*job.trees_of(results[:, 0]), results[:, 1], results[:, 2]])
            cells.store(records)
            if log is not None:
                log.append(records[records[:, 2] != FAILED])
            done += len(results)
            reporter.report(done=done, total=job.total)

        if executor is None:
            job.solve(ranges, threads, deliver)
        else:
            solve_remotely(job, ranges, threads, deliver, executor)

    cells.finish(row_twins, column_twins, bad)
    files = files_of(trees, every[:count])
    files += files_of(trees if others is None else others, every[count:]) if columns else []
    names = labels.qualified(every, files)
    matrix = DistanceMatrix(
        metric,
        labels.numbered(names[:count], "tree"),
        None if columns is None else labels.numbered(names[count:], "other"),
        cells.lower,
        cells.upper,
        job.common_taxa,
        tuple(every),
        None if rerooted is None else SIDES[rerooted],
        bad,
    )
    _warn_of_few_taxa(matrix)
    return matrix
