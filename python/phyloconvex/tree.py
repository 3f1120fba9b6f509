"""Phylogenetic trees."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from . import _interop, _options, _stored
from ._native import Tree as NativeTree
from .errors import ParseError, TreeError

#: A `Tree`, a Newick string, or a tree object that `Tree.from_object` takes.
TreeLike = object


class CoreTree(tuple[tuple[int, int], ...]):
    """The edges among a tree's inner nodes, which are numbered from 0 in the order written."""

    #: The taxa that hang from each node.
    taxa: tuple[tuple[str, ...], ...]

    @property
    def edges(self) -> tuple[tuple[int, int], ...]:
        return tuple(self)


class Tree:
    """An immutable tree with named leaves, as it was written.

    Trees are equal when they have the same taxa and rooted shape, whatever their order of
    children, lengths and labels.
    """

    __slots__ = ("__weakref__", "_native", "_taxa", "_was_resolved")
    _native: NativeTree
    _taxa: tuple[str, ...] | None
    _was_resolved: bool

    def __init__(self, newick: str) -> None:
        """The same as `Tree.from_newick`."""
        if not isinstance(newick, str):
            raise TreeError(
                f"expected a Newick string, not {type(newick).__name__}; "
                "see Tree.from_object and read_trees"
            )
        try:
            self._native = NativeTree.parse(newick)
        except ParseError as error:
            if len(newick) < 4096 and os.path.isfile(newick):
                raise ParseError(
                    f"{newick!r} is a file name, not Newick text; read it with read_tree",
                    *error.args[1:],
                ) from None
            raise
        self._taxa, self._was_resolved = None, False

    @classmethod
    def _wrap(cls, native: NativeTree, was_resolved: bool = False) -> Tree:
        tree = cls.__new__(cls)
        tree._native, tree._taxa, tree._was_resolved = native, None, was_resolved
        return tree

    @classmethod
    def from_newick(cls, text: str) -> Tree:
        """The one tree in `text`."""
        return cls(text)

    @classmethod
    def random(cls, n: int, seed: int | None = None) -> Tree:
        """A uniformly random rooted binary tree on the taxa "1" to "n"."""
        return cls._wrap(
            NativeTree.random(_options.whole_number("n", n, 1), _options.seed_number(seed))
        )

    @classmethod
    def from_object(cls, tree: TreeLike) -> Tree:
        """A tree of DendroPy, Biopython, ete3, ete4, scikit-bio, TreeSwift or tskit."""
        if isinstance(tree, Tree):
            return tree
        if isinstance(tree, str):
            return cls(tree)
        return cls._wrap(_interop.convert(tree))

    @property
    def taxa(self) -> tuple[str, ...]:
        """The leaf names, in the order written."""
        if self._taxa is None:
            self._taxa = self._native.taxa()
        return self._taxa

    @property
    def name(self) -> str | None:
        """The name that a NEXUS file gave the tree."""
        return self._native.name

    @property
    def origin(self) -> str | None:
        """The file the tree was read from and its position there, such as "genes.tre:3"."""
        return self._native.origin

    @property
    def marked_rooted(self) -> bool | None:
        """True for `[&R]`, False for `[&U]`, and None without a mark."""
        return self._native.rooted

    @property
    def is_binary(self) -> bool:
        """Whether no node has more than three neighbours. The root may have three children."""
        return self._native.is_binary

    @property
    def root_degree(self) -> int:
        return self._native.root_degree

    @property
    def was_resolved(self) -> bool:
        """Whether `resolved` chose some of this tree's edges at random."""
        return self._was_resolved

    @property
    def parents(self) -> tuple[int | None, ...]:
        """Each node's parent. Nodes are numbered in the order their text ends, the root last."""
        return tuple(self._native.parents())

    @property
    def leaves(self) -> tuple[int, ...]:
        """The node of each taxon."""
        return tuple(self._native.leaves())

    def to_newick(self, *, annotated: bool = True) -> str:
        """Newick text, with lengths and inner labels unless `annotated` is False."""
        return self._native.to_newick(annotated)

    def restrict(self, taxa: Iterable[str]) -> Tree:
        """The tree on these taxa alone."""
        return self._wrap(self._native.restrict(_options.names(taxa)), self._was_resolved)

    def rooted_on(self, outgroup: str | Iterable[str]) -> Tree:
        """The tree rooted on the edge that separates a taxon, or several, from the rest."""
        return self._wrap(self._native.rooted_on(_options.names(outgroup)), self._was_resolved)

    def resolved(self, seed: int = 0) -> Tree:
        """The tree with each polytomy resolved at random. An unrooted tree stays unrooted."""
        number = _options.seed_number(seed)
        return self if self.is_binary else self._wrap(self._native.resolved(number), True)

    def core(self) -> CoreTree:
        """What is left of the unrooted tree without its leaves, as a tuple of edges."""
        edges, node_of_taxon = self._native.core()
        hanging: list[list[str]] = [[] for _ in range(len(edges) + 1)]
        for taxon, node in zip(self.taxa, node_of_taxon):
            hanging[node].append(taxon)
        core = CoreTree(edges)
        core.taxa = tuple(map(tuple, hanging))
        return core

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tree):
            return NotImplemented
        return self._native.has_topology_of(other._native)

    def __hash__(self) -> int:
        return self._native.topology_hash()

    def __str__(self) -> str:
        return self.to_newick()

    def __repr__(self) -> str:
        name = self.name or self.origin
        return f"<Tree{f' {name!r}' if name else ''} of {self._native.taxon_count} taxa>"

    def __reduce__(self) -> tuple[Any, ...]:
        described = (self.name, self.origin, self.marked_rooted, self._was_resolved)
        return _stored.tree, (_stored.VERSION, self.to_newick(), *described)
