"""An agreement forest, with its proof and what can be made from it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from .. import _native
from .._comparing.metrics import METRICS
from .._comparing.witness import Witness
from .._display import LARGEST_DISPLAYED, MOST_TREES_DRAWN
from ..errors import OptionError
from ..tree import Tree
from .moves import Move
from .network import Network


class Problem(NamedTuple):
    """What counts as a forest."""

    rooting: str
    acyclic: bool
    common_taxa: bool


def rooting_name(rooted: bool, planted: bool) -> str:
    return "planted" if planted else "rooted" if rooted else "unrooted"


@dataclass(frozen=True, repr=False)
class AgreementForest(Witness):
    """A valid agreement forest, with a proven lower bound on the size of any other.

    `agreement_forest` and `agreement_forest_of` make it. Jupyter shows it as a picture, up to 300
    taxa and 12 trees.

    Attributes:
        blocks: The taxa of each block. If planted, the added leaf's block is first and may be
            empty; the leaf itself is never shown.
        size: The number of blocks.
        lower_bound: No agreement forest of these trees has fewer blocks.
        method: The method that was asked for.
        rooted: Whether the blocks are alike as rooted trees.
        planted: Whether a leaf was added above both roots.
        soft: Whether either tree had a polytomy among the taxa compared, which was taken as soft.
        best_root: Whether the second tree's root was chosen.
        acyclic: Whether only acyclic forests were allowed, as for the hybridization number.
        stats: Counts of the work done, and under `"taxa"` the number of taxa compared.
        trees: The trees. With `best_root`, the second has its new root.

    Examples:
        >>> import phyloconvex as pc
        >>> forest = pc.agreement_forest("(((a,b),c),(d,e));", "(((a,d),c),(b,e));")
        >>> forest.size, forest.lower_bound, forest.stats["taxa"]
        (3, 3, 5)
        >>> print(forest.to_newick())
        ((a,c),d);
        b;
        e;
    """

    blocks: tuple[tuple[str, ...], ...] = field(repr=False)
    size: int
    lower_bound: int
    method: str
    rooted: bool
    planted: bool
    _newick: tuple[str, ...] = field(repr=False, compare=False)
    soft: bool = field(default=False, repr=False)
    best_root: bool = field(default=False, repr=False)
    acyclic: bool = field(default=False, repr=False)

    @classmethod
    def _from_native(
        cls,
        found: _native._ForestReply,
        trees: tuple[Tree, ...],
        problem: Problem,
        method: str = "auto",
        best_root: bool = False,
    ) -> AgreementForest:
        lower, blocks, texts, soft, rerooted, stats = found
        if rerooted is not None:
            trees = trees[0], Tree._wrap(rerooted, trees[1].was_resolved)
        return cls(
            tuple(map(tuple, blocks)),
            len(blocks),
            lower,
            method,
            problem.rooting != "unrooted",
            problem.rooting == "planted",
            tuple(texts),
            soft,
            best_root,
            problem.acyclic,
            stats=dict(stats),
            trees=trees,
        )

    @property
    def distance(self) -> int:
        """The size less one, which is the distance that `metric` names.

        Unless the forest is `optimal`, this is only an upper bound.
        """
        return self.size - 1

    @property
    def metric(self) -> str | None:
        """What `distance` measures: `"tbr"`, `"rspr"` or `"hybridization"`.

        None if the forest is rooted but neither planted nor acyclic, as in PACE 2026, or is of more
        than two trees.
        """
        if len(self.trees) > 2:
            return None
        if self.acyclic:
            return "hybridization"
        return "rspr" if self.planted else None if self.rooted else "tbr"

    @property
    def _quantity(self) -> str:
        """The name of `distance` within a sentence."""
        if len(self.trees) > 2:
            return "number of cuts"
        return METRICS[self.metric].quantity if self.metric else "rooted forest distance"

    @property
    def _value(self) -> str:
        """The distance, or its bounds as `lower..upper`."""
        return str(self.distance) if self.optimal else f"{self.lower_bound - 1}..{self.distance}"

    @property
    def _abandoned_taxa(self) -> int:
        """The taxa of the largest part whose size, and not a lack of time, left the bounds open."""
        return 0 if self.optimal else self.stats.get("abandoned_taxa", 0)

    @property
    def _stayed_first(self) -> list[tuple[str, ...]]:
        """The blocks as pictures number them, from the one that stayed."""
        stayed = self.blocks[0] if self.planted else max(self.blocks, key=len)
        return [stayed, *(block for block in self.blocks if block is not stayed)]

    def __repr__(self) -> str:
        shown = ("size", "lower_bound", "method", "rooted", "planted")
        fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in shown)
        return f"AgreementForest({self._quantity} {self._value}, {fields})"

    @property
    def root(self) -> tuple[tuple[str, ...], ...] | None:
        """The root that `best_root` chose, as the taxa of each of its branches, smallest first.

        There are two branches, or more if the root lies within a polytomy. None if no root was
        chosen. Other roots may be equally good.
        """
        if not self.best_root:
            return None
        tree = self.trees[1]
        parents, branch = tree.parents, list(range(len(tree.parents)))
        for node in reversed(range(len(parents) - 1)):
            if parents[node] != len(parents) - 1:
                branch[node] = branch[parents[node] or 0]
        branches: dict[int, list[str]] = {}
        for leaf, name in zip(tree.leaves, tree.taxa):
            branches.setdefault(branch[leaf], []).append(name)
        return tuple(sorted(map(tuple, branches.values()), key=len))

    @property
    def optimal(self) -> bool:
        """Whether the forest is proved smallest, because `size` meets `lower_bound`."""
        return self.lower_bound == self.size

    def to_newick(self) -> str:
        """The tree of each block that is not empty, as in a PACE solution.

        A block has the edges that either tree gives it, so a polytomy that both leave open stays.

        Returns:
            Newick text, one tree to a line.
        """
        return "\n".join(filter(None, self._newick))

    def resolutions(self) -> tuple[Tree, Tree]:
        """Two binary trees that refine the two compared, and have this agreement forest.

        If the forest is optimal they attain the distance. Other resolutions may do equally well.

        Returns:
            The two trees, on the taxa compared. Edges keep their labels and lengths, and new edges
                have none.

        Raises:
            OptionError: The forest is of more than two trees.
        """
        first, second = _native.resolutions(*self._as_native())
        a, b = self.trees
        return Tree._wrap(first, a.was_resolved), Tree._wrap(second, b.was_resolved)

    def moves(self) -> list[Move]:
        """Moves that turn the first tree into the second: rSPR if planted, and TBR if unrooted.

        Each block but one is moved once. The block that stays is the first if the forest is
        planted, and otherwise the largest. If the forest is `optimal` and not `acyclic`, no
        sequence is shorter. Other sequences may be as short; `block_shares` tells how sure each
        move is. With polytomies, the moves run between the two `resolutions()`.

        Returns:
            The moves in order. There are `distance` of them, or fewer if the forest is not optimal.

        Raises:
            OptionError: The forest is rooted but not planted, or is of more than two trees.
            LimitError: The moves times the taxa are more than 10 million.

        Examples:
            >>> import phyloconvex as pc
            >>> a, b = "((((a,b),c),d),e);", "(((b,c),d),(e,a));"
            >>> [move] = pc.agreement_forest(a, b, planted=True).moves()
            >>> move.taxa, move.source, move.target
            (('a',), ('b',), ('e',))
            >>> move.tree.to_newick()
            '(((b,c),d),(e,a));'
        """
        names, steps = _native.moves(*self._as_native())
        moves = []
        for clades, block, rerooted, tree in steps:
            taxa, source, target = (tuple(names[at] for at in clade) for clade in clades)
            after = Tree._wrap(tree, self.resolved)
            moves.append(Move(taxa, source, target, after, self.blocks[block], rerooted))
        return moves

    def network(self) -> Network:
        """A network that displays both trees, with a reticulation above each block but one.

        The forest must be rooted and have no cycle, which `acyclic=True` ensures.

        Returns:
            The network. It has the fewest reticulations if the forest is `optimal`.

        Raises:
            OptionError: The forest is unrooted, has a cycle, or is of more than two trees.

        Examples:
            >>> import phyloconvex as pc
            >>> a, b = "((((a,b),c),d),e);", "(((b,c),d),(e,a));"
            >>> pc.agreement_forest(a, b, acyclic=True).network().to_newick()
            '((e,#H1),(d,(c,(b,(a)#H1))));'
        """
        names, parents, text = _native.network(*self._as_native())
        return Network(
            sum(len(above) == 2 for above in parents),
            self.lower_bound - 1,
            tuple(map(tuple, parents)),
            tuple(range(len(names))),
            tuple(names),
            text,
            stats=self.stats,
            trees=self.trees,
        )

    def _picture_size(self) -> int:
        can_be_drawn = len(self.trees) <= (2 if self.soft else MOST_TREES_DRAWN)
        return super()._picture_size() if can_be_drawn else LARGEST_DISPLAYED + 1

    def _as_native(self) -> tuple[_native.Tree, _native.Tree, list[list[str]], Problem]:
        if len(self.trees) > 2:
            raise OptionError(
                f"that needs a forest of two trees, and this is of {len(self.trees)}; "
                "compare two of them with agreement_forest"
            )
        problem = Problem(rooting_name(self.rooted, self.planted), self.acyclic, common_taxa=True)
        return self.trees[0]._native, self.trees[1]._native, list(map(list, self.blocks)), problem
