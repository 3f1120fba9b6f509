"""The colour and tag of each block or state."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from .layout import Shape, States
from .style import NEUTRAL, PALETTE


class Look(NamedTuple):
    """Colours repeat, so the tag is what identifies a block or state."""

    ink: str
    tag: str


#: For what stayed, and for nodes without a state.
QUIET = Look(NEUTRAL, "")


def choose_looks(
    tags: Mapping[Hashable, str], trees: Sequence[Shape], states: Sequence[States]
) -> dict[Hashable, Look]:
    """Uses the colours evenly, and where it can, different ones for states that touch."""
    touching: defaultdict[Hashable, set[Hashable]] = defaultdict(set)
    for tree, own in zip(trees, states):
        edges = [(node, parent) for node, parent in enumerate(tree.parents) if parent is not None]
        for one, other in (*edges, *pairwise(tree.leaves)):
            touching[own[one]].add(own[other])
            touching[own[other]].add(own[one])
    uses = dict.fromkeys(PALETTE, 0)
    looks: dict[Hashable, Look] = {}
    for state, tag in tags.items():
        taken = {looks[other].ink for other in touching[state] if other in looks}
        ink = min(sorted(PALETTE, key=uses.__getitem__), key=taken.__contains__)
        uses[ink] += 1
        looks[state] = Look(ink, tag)
    return looks
