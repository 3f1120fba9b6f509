"""The distances, as the core's table gives them."""

from __future__ import annotations

from typing import Literal, NamedTuple

from .. import _native, _options
from ..errors import OptionError
from ..tree import Tree

#: The names in the core's table, spelled out for editors and type checkers.
MetricName = Literal["tbr", "rspr", "hybridization", "mp", "mp2"]


class Metric(NamedTuple):
    name: str
    title: str
    #: "unrooted", "rooted" or "planted".
    rooting: str
    #: Whether its witness is an agreement forest, and not a character.
    is_forest: bool
    #: The number of states that its character may have, if that is limited.
    states: int | None
    #: Whether its forest must be acyclic.
    is_acyclic: bool

    @property
    def quantity(self) -> str:
        """Its name within a sentence."""
        if self.is_acyclic:
            return "hybridization number"
        return f"{self.title if self.is_forest else self.title.lower()} distance"

    @property
    def heading(self) -> str:
        """Its name at the start of a title."""
        return f"{self.title} {'number' if self.is_acyclic else 'distance'}"

    @property
    def is_rooted(self) -> bool:
        return self.rooting != "unrooted"

    @property
    def is_planted(self) -> bool:
        return self.rooting == "planted"

    def memory(self, memory_limit: int | None, threads: int) -> int:
        """The bytes for a batch. Contraction fills what it gets, so its default is fixed."""
        return _options.memory(memory_limit, threads if self.is_forest else 1)

    def check_best_root(self) -> None:
        if not self.is_rooted:
            raise OptionError(
                f"{self.name} ignores roots, so there is no best one; "
                "use rspr, or leave out best_root (--root-at best)"
            )
        if self.is_acyclic:
            raise OptionError(
                f"the {self.quantity} takes roots as given; leave out best_root (--root-at best)"
            )

    def may_be_soft(self, tree: Tree, is_rerooted: bool) -> bool:
        """Whether the tree has a polytomy that this metric takes as soft, on all its taxa."""
        uses_root = self.is_rooted and tree._native.has_root and not is_rerooted
        return self.is_forest and (not tree.is_binary or (uses_root and tree.root_degree > 2))


METRICS = {row[0]: Metric(*row) for row in _native.metrics()}


def metric_named(name: str) -> Metric:
    _options.check_choice("metric", name, tuple(METRICS))
    return METRICS[name]
