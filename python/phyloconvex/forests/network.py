"""A hybridization network that displays two trees."""

from __future__ import annotations

from dataclasses import dataclass, field

from .._comparing.witness import Witness


@dataclass(frozen=True)
class Network(Witness):
    """A rooted binary network that displays two trees.

    `AgreementForest.network` makes it. A reticulation is a node with two parents. Keeping only the
    first parent of each gives the first tree, and keeping the second gives the second tree, once
    dead ends and nodes with one child are removed. With polytomies, those trees are the forest's
    `resolutions()`. Jupyter shows it as a picture, up to 300 taxa.

    Attributes:
        reticulations: The number of nodes with two parents.
        lower_bound: No network that displays both trees has fewer reticulations.
        parents: Each node's parents. Children come before their parents, and the root is last.
        leaves: The node of each taxon.
        taxa: The names of the taxa.
        stats: The forest's counts of the work done.
        trees: The two trees.

    Examples:
        >>> import phyloconvex as pc
        >>> network = pc.agreement_forest("((a,b),c);", "(a,(b,c));", acyclic=True).network()
        >>> network.reticulations, network.optimal
        (1, True)
    """

    reticulations: int
    lower_bound: int
    parents: tuple[tuple[int, ...], ...] = field(repr=False)
    leaves: tuple[int, ...] = field(repr=False)
    taxa: tuple[str, ...] = field(repr=False)
    _newick: str = field(repr=False, compare=False)

    @property
    def optimal(self) -> bool:
        """Whether `reticulations` is proved to be the hybridization number."""
        return self.reticulations == self.lower_bound

    @property
    def hybrids(self) -> tuple[int, ...]:
        """The nodes with two parents, in the order of their tags `#H1`, `#H2` and so on."""
        return tuple(node for node, above in enumerate(self.parents) if len(above) == 2)

    def to_newick(self) -> str:
        """The network in extended Newick (Cardona, Rosselló and Valiente 2008).

        A reticulation's subtree, tagged `#H1`, `#H2` and so on, stands where the first tree has it.
        The bare tag stands where the second tree has it.

        Returns:
            One line of text, without lengths.

        Examples:
            >>> import phyloconvex as pc
            >>> pc.agreement_forest("((a,b),c);", "(a,(b,c));", acyclic=True).network().to_newick()
            '((c)#H1,(a,(b,#H1)));'
        """
        return self._newick
