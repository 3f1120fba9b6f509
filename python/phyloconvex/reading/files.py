"""Reads files of trees."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice
from typing import NamedTuple, TypeVar

from .. import _options
from .._locked import Locked
from ..errors import (
    LimitError,
    OptionError,
    ParseError,
    PhyloconvexError,
    TreeError,
)
from ..tree import Tree
from .formats import detect
from .formats.entries import Reading, Refused
from .text import Source, pieces, source_name

#: The most memory that the trees of one `read_trees` call may take, unless it says otherwise.
MEMORY_LIMIT = 1 << 29


class BadTree(NamedTuple):
    """Stands in the place of a tree with sound syntax and bad content, such as duplicate names."""

    name: str | None
    origin: str
    error: TreeError


_Entry = TypeVar("_Entry", bound=Tree | BadTree)


def _reading(source: Source, sampled_ancestors: bool) -> Reading:
    return Reading(source_name(source), _options.flag("sampled_ancestors", sampled_ancestors))


def _entries(
    source: Source,
    reading: Reading,
    encoding: str | None,
    drop_cut_off: bool,
    on_bad: Callable[[BadTree], _Entry],
) -> Iterator[Tree | _Entry]:
    count, drop_cut_off = 0, _options.flag("drop_cut_off", drop_cut_off)
    try:
        for count, entry in enumerate(detect.read(pieces(source, encoding), reading), 1):
            if isinstance(entry, Refused):
                yield on_bad(BadTree(entry.name, f"{reading.stem}:{count}", entry.error))
            else:
                yield Tree._wrap(entry)
    except ParseError as error:
        if not (drop_cut_off and error.cut_off and count):
            raise
        _options.warn(f"{reading.name}: tree {count + 1} is cut off and was left out")


def _keep(bad: BadTree) -> BadTree:
    return bad


def _refuse(bad: BadTree) -> Tree:
    raise bad.error


def _warning_early(trees: Iterable[Tree], reading: Reading) -> Iterator[Tree]:
    """A stream may never be read to its end."""
    for tree in trees:
        reading.notes.warn()
        yield tree
    reading.notes.warn()


def _gather(trees: Iterable[_Entry], name: str, memory_limit: int) -> list[_Entry]:
    gathered: list[_Entry] = []
    memory = 0
    for tree in trees:
        memory += tree._native.memory if isinstance(tree, Tree) else 4096
        if memory > memory_limit:
            raise LimitError(
                f"{name}: the first {len(gathered) + 1} trees pass the limit of {memory_limit} "
                "bytes; "
                "stream them with iter_trees, or raise memory_limit"
            )
        gathered.append(tree)
    return gathered


def _is_fraction(burnin: float) -> bool:
    if not isinstance(burnin, float):
        _options.whole_number("burnin", burnin, 0)
    elif not 0 <= burnin < 1:
        raise OptionError(
            f"burnin must be a whole number of trees or a fraction below 1, not {burnin}"
        )
    return 0 < burnin < 1


def _share(fraction: float, total: int) -> int:
    # In binary, 0.29 * 100 is just below 29.
    return int(Fraction(str(fraction)) * total)


def _after(trees: Iterable[_Entry], burnin: int, name: str) -> Iterator[_Entry]:
    count = 0
    for count, tree in enumerate(trees, 1):
        if count > burnin:
            yield tree
    if count <= burnin:
        raise OptionError(
            f"{name} has {count} trees, so a burn-in of {burnin} leaves none; lower it"
        )


def _kept(
    entries: Iterable[_Entry], burnin: float, reading: Reading, memory_limit: int
) -> list[_Entry]:
    is_fraction = _is_fraction(burnin)
    if burnin and not is_fraction:
        entries = _after(entries, int(burnin), reading.name)
    kept = _gather(entries, reading.name, memory_limit)
    reading.notes.warn()
    return kept[_share(burnin, len(kept)) :] if is_fraction else kept


def _read_each(
    source: Source,
    burnin: float,
    *,
    encoding: str | None,
    drop_cut_off: bool,
    sampled_ancestors: bool = False,
) -> list[Tree | BadTree]:
    """As `read_trees`, with a `BadTree` in the place of each tree whose content is refused.

    The burn-in does not cut a file of one tree.
    """
    _is_fraction(burnin)
    reading = _reading(source, sampled_ancestors)
    entries = _entries(source, reading, encoding, drop_cut_off, _keep)
    first = list(islice(entries, 2))
    return _kept(chain(first, entries), 0 if len(first) == 1 else burnin, reading, MEMORY_LIMIT)


def iter_trees(
    source: Source,
    burnin: float = 0,
    *,
    encoding: str | None = None,
    drop_cut_off: bool = False,
    sampled_ancestors: bool = False,
) -> Iterator[Tree]:
    """The trees of a file, one at a time. It takes the formats of `read_trees`.

    A fault in the file is raised when the iteration reaches it, unless the trees are held in
    memory.

    Args:
        source: A path, an open text or binary file, or `"-"` for standard input.
        burnin: The trees to leave out at the start, as a whole number or a fraction below 1. A
            fraction reads a path twice, and holds the trees of a pipe or an open file in memory.
        encoding: The text encoding. By default it is detected.
        drop_cut_off: Leave out an unfinished last tree with a warning, where it would be an error.
        sampled_ancestors: Keep each named node with one child as a leaf on an edge of length 0. By
            default it is dropped with a warning.

    Returns:
        An iterator over the trees, in the order written.

    Raises:
        OSError: The file cannot be opened.
        ParseError: The text is malformed.
        TreeError: A tree has duplicate names.
        OptionError: The burn-in is invalid or leaves no tree.
        LimitError: The input passes a limit of size.

    Warns:
        PhyloconvexWarning: A cut-off last tree or a named node with one child was dropped.

    Examples:
        >>> import phyloconvex as pc
        >>> [tree.name for tree in pc.iter_trees("examples/primates.nex")]
        ['species', 'gene']
    """
    reading = _reading(source, sampled_ancestors)
    trees = _entries(source, reading, encoding, drop_cut_off, _refuse)
    if _is_fraction(burnin):
        if not (
            isinstance(source, (str, os.PathLike)) and source != "-" and os.path.isfile(source)
        ):
            return iter(_kept(trees, burnin, reading, MEMORY_LIMIT))
        total = 0
        # The second pass raises any error, after the trees before it.
        with suppress(PhyloconvexError):
            for _ in _entries(source, Reading(reading.name, False), encoding, False, _keep):
                total += 1
        burnin = _share(burnin, total)
    return Locked(_warning_early(_after(trees, int(burnin), reading.name), reading))


def read_trees(
    source: Source,
    burnin: float = 0,
    *,
    encoding: str | None = None,
    drop_cut_off: bool = False,
    sampled_ancestors: bool = False,
    memory_limit: int = MEMORY_LIMIT,
) -> list[Tree]:
    """All the trees of a file. Format, compression and encoding are detected.

    It reads Newick, NEXUS, PACE, TNT, tab-separated traces, phyloXML, NeXML, Nextstrain JSON and
    jplace.

    Args:
        source: A path, an open text or binary file, or `"-"` for standard input.
        burnin: The trees to leave out at the start, as a whole number or a fraction below 1.
        encoding: The text encoding. By default it is detected.
        drop_cut_off: Leave out an unfinished last tree with a warning, where it would be an error.
        sampled_ancestors: Keep each named node with one child as a leaf on an edge of length 0. By
            default it is dropped with a warning.
        memory_limit: The most bytes that the trees may take. `iter_trees` streams larger files.

    Returns:
        The trees, in the order written.

    Raises:
        OSError: The file cannot be opened.
        ParseError: The text is malformed.
        TreeError: A tree has duplicate names.
        OptionError: The burn-in is invalid or leaves no tree.
        LimitError: The trees pass `memory_limit`, or another limit of size.

    Warns:
        PhyloconvexWarning: A cut-off last tree or a named node with one child was dropped.

    Examples:
        >>> import phyloconvex as pc
        >>> trees = pc.read_trees("examples/sample.nwk", burnin=0.25)
        >>> len(trees), trees[0].origin
        (6, 'sample.nwk:3')
    """
    reading = _reading(source, sampled_ancestors)
    trees = _entries(source, reading, encoding, drop_cut_off, _refuse)
    return _kept(trees, burnin, reading, _options.whole_number("memory_limit", memory_limit, 1))


def read_tree(
    source: Source,
    index: int | None = None,
    *,
    encoding: str | None = None,
    sampled_ancestors: bool = False,
) -> Tree:
    """One tree of a file. It takes the formats of `read_trees`.

    Args:
        source: A path, an open text or binary file, or `"-"` for standard input.
        index: The tree's position, counting from 0. By default the file must hold only one.
        encoding: The text encoding. By default it is detected.
        sampled_ancestors: Keep each named node with one child as a leaf on an edge of length 0. By
            default it is dropped with a warning.

    Returns:
        The tree.

    Raises:
        OSError: The file cannot be opened.
        ParseError: The text is malformed.
        TreeError: There are several trees and no `index`, or a tree has duplicate names.
        OptionError: No tree has that index.

    Warns:
        PhyloconvexWarning: A named node with one child was dropped.

    Examples:
        >>> import phyloconvex as pc
        >>> pc.read_tree("examples/primates.nex", index=1).name
        'gene'
    """
    wanted = 0 if index is None else _options.whole_number("index", index, 0)
    reading = _reading(source, sampled_ancestors)
    trees, count = _entries(source, reading, encoding, False, _refuse), 0
    for count, tree in enumerate(trees, 1):
        if index is None and next(trees, None) is not None:
            raise TreeError(
                f"{reading.name} has more than one tree; use read_trees, or choose one with index=0"
            )
        if count > wanted:
            reading.notes.warn()
            return tree
    raise OptionError(f"{reading.name} has {count} trees, so none has index {index}")
