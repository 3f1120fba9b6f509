"""One move of a sequence from one tree to another."""

from __future__ import annotations

from dataclasses import dataclass, field

from .._stored import StoredByField
from ..tree import Tree


@dataclass(frozen=True)
class Move(StoredByField):
    """A clade is cut from beside some taxa, and attached beside others.

    `AgreementForest.moves` makes these. Between rooted trees, what a clade is beside is its sister.
    Between unrooted ones, it is the smaller side of the edge that the clade hangs from.

    Attributes:
        taxa: The taxa that move.
        source: The taxa that they were beside.
        target: The taxa that they are beside afterwards.
        tree: The tree after the move, without lengths or inner labels.
        block: The block of the forest that this move is for. Any others of `taxa` were put among
            it by earlier moves.
        rerooted: Whether the clade now hangs by another of its edges, as TBR allows.

    Examples:
        >>> import phyloconvex as pc
        >>> a, b = "((((a,b),c),d),e);", "(((b,c),d),(e,a));"
        >>> pc.agreement_forest(a, b, planted=True).moves()
        [Move(taxa=('a',), source=('b',), target=('e',))]
    """

    taxa: tuple[str, ...]
    source: tuple[str, ...]
    target: tuple[str, ...]
    tree: Tree = field(repr=False)
    block: tuple[str, ...] = field(repr=False)
    rerooted: bool = field(repr=False)
