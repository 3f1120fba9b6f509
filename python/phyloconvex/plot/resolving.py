"""Which edges of a picture are not in the tree that was given."""

from __future__ import annotations

from .layout import Shape


def _clusters(tree: Shape, place: dict[str, int]) -> list[tuple[int, int]]:
    """Each node's first place and size, which identify a cluster that is an interval."""
    found = [(len(place), 0)] * len(tree.parents)
    for leaf, name in zip(tree.leaves, tree.taxa):
        if name in place:
            found[leaf] = place[name], 1
    for node, parent in enumerate(tree.parents):
        if parent is not None:
            (first, size), (other, more) = found[parent], found[node]
            found[parent] = min(first, other), size + more
    return found


def added_edges(tree: Shape, resolved: Shape) -> set[int]:
    """The nodes of `resolved` whose clusters `tree` lacks, of those that have any of its taxa."""
    place = {name: position for position, name in enumerate(tree.taxa)}
    known, clusters = set(_clusters(tree, place)), enumerate(_clusters(resolved, place))
    return {node for node, cluster in clusters if cluster[1] and cluster not in known}


def dead_ends(tree: Shape, larger: Shape) -> set[int]:
    """The nodes of `larger` that have no taxon of `tree` below them."""
    clusters = _clusters(larger, dict.fromkeys(tree.taxa, 0))
    return {node for node, (_, size) in enumerate(clusters) if not size}
