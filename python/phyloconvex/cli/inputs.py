"""Reads the trees that a command names, and has them prepared."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from .._comparing.metrics import METRICS
from ..errors import OptionError, TreeError
from ..reading.files import BadTree, _after, _read_each, iter_trees
from ..reading.text import Source, source_name
from ..tree import Tree
from . import preparing
from .common import Options, tell
from .preparing import Preparation, Side

if TYPE_CHECKING:
    from ..batch.entries import FiledEntries


def _source(file: str) -> Source:
    is_text = re.match(r"\s*(\[&[RrUu]\]\s*)?\(", file) and not os.path.exists(file)
    return io.StringIO(file) if is_text else file


def _finish_preparing(preparation: Preparation) -> None:
    preparation.check_renaming()
    if preparation.absent:
        names = ", ".join(f"'{name}'" for name in preparation.absent)
        tell(f"note: no tree has {names} of --outgroup; each is rooted on the others that it has")


def _reading(options: Options) -> dict[str, Any]:
    return {
        name: getattr(options, name) for name in ("encoding", "drop_cut_off", "sampled_ancestors")
    }


def stream_trees(file: str, options: Options) -> Iterator[Tree]:
    """A file's trees after the burn-in, which spares a file of one tree."""
    source = _source(file)
    if not (isinstance(options.burnin, int) and options.burnin):
        return iter_trees(source, options.burnin, **_reading(options))
    trees = iter_trees(source, **_reading(options))
    first = list(islice(trees, 2))
    skipped = options.burnin if len(first) > 1 else 0
    return _after(chain(first, trees), skipped, source_name(source))


def _one_side(
    files: Sequence[str], burnin: float, side: Side, preparation: Preparation, options: Options
) -> FiledEntries:
    from ..batch.entries import FiledEntries

    entries, unreadable = FiledEntries(), set()
    for file in files:
        source = _source(file)
        read = _read_each(source, burnin, **_reading(options))
        unreadable |= {
            at for at, tree in enumerate(read, len(entries)) if isinstance(tree, BadTree)
        }
        is_path = isinstance(source, str) and file != "-"
        path = source_name(os.path.abspath(file)) if is_path else None
        entries.add(preparation.apply_each(read, side), path)
    bad = [
        (at in unreadable, at, tree) for at, tree in enumerate(entries) if isinstance(tree, BadTree)
    ]
    if bad and len(bad) == len(entries):
        # An option that fits no tree says more than one tree's duplicate names.
        raise min(bad)[2].error
    return entries


def both_sides(options: Options) -> tuple[FiledEntries, FiledEntries | None]:
    """The prepared trees of a matrix's files, and those of --against if it was given."""
    if not options.against:
        preparing.refuse_second_side(options, "there is no --against")
        if options.against_burnin:
            raise OptionError("--against-burnin is for the files of --against; use --burnin")
    preparation = Preparation(options, METRICS[options.metric].is_rooted)
    rows = _one_side(options.files, options.burnin, "first", preparation, options)
    columns = _one_side(
        options.against or [], options.against_burnin, "second", preparation, options
    )
    _finish_preparing(preparation)
    return rows, columns or None


def chosen_trees(
    file: str, options: Options, count: int, positions: Sequence[int] | None, flag: str
) -> list[Tree]:
    """The trees at `positions`, or else all of a file that must have exactly `count`, as read."""
    wanted = positions or range(1, count + 2)
    found, total = {}, 0
    for total, tree in enumerate(islice(stream_trees(file, options), max(wanted)), 1):
        if total in wanted:
            found[total] = tree
    if positions and total < max(positions):
        raise OptionError(f"{file} has only {total} trees, so it has no tree {max(positions)}")
    if not positions and total > count:
        more = ", or take all with --all-trees" if "all_trees" in options and "I J" in flag else ""
        more += "; `matrix` compares all pairs" if count == 2 else ""
        raise TreeError(
            f"{file} has more than {('one tree', 'two trees')[count - 1]}; choose with {flag}{more}"
        )
    if not positions and total < count:
        raise TreeError(f"{file} has only one tree; give a second file")
    return [found[at] for at in positions or range(1, count + 1)]


def one_tree(options: Options) -> Tree:
    preparing.check_one_tree(options)
    preparation = Preparation(options, is_rooted=False)
    trees = chosen_trees(options.file, options, 1, options.tree and [options.tree], "--tree I")
    tree = preparation.apply(trees[0], "first", [])
    _finish_preparing(preparation)
    return tree


def two_trees(options: Options, is_rooted: bool = True) -> tuple[Tree, Tree]:
    """The two prepared trees, for a comparison that uses their roots or ignores them."""
    preparation = Preparation(options, is_rooted)
    if options.second is None:
        a, b = chosen_trees(options.file, options, 2, options.trees, "--trees I J")
    else:
        files = enumerate([options.file, options.second])
        a, b = (
            chosen_trees(file, options, 1, options.trees and [options.trees[side]], "--trees I J")[
                0
            ]
            for side, file in files
        )
    alike = [a, b] if options.second is None else []
    a, b = preparation.apply(a, "first", alike), preparation.apply(b, "second", alike)
    _finish_preparing(preparation)
    return a, b


def compared_trees(options: Options, is_rooted: bool) -> Sequence[Tree]:
    """The prepared trees of a command that may take more than two."""
    if not (options.more or options.all_trees):
        return two_trees(options, is_rooted)
    if options.trees:
        raise OptionError(
            "--trees chooses two trees; leave it out, or --all-trees and further files"
        )
    preparation, trees = Preparation(options, is_rooted), list[Tree]()
    for file in filter(None, [options.file, options.second, *options.more]):
        read = list(islice(stream_trees(file, options), None if options.all_trees else 2))
        if len(read) > 1 and not options.all_trees:
            raise TreeError(f"{file} has more than one tree; take all with --all-trees")
        trees += preparation.apply_all(read, len(trees))
    _finish_preparing(preparation)
    if len(trees) < 2:
        raise TreeError(f"{options.file} has only one tree; give a second file")
    return trees
