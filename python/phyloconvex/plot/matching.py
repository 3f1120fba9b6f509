"""A matching on a core tree."""

from __future__ import annotations

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from .._native import Matching
from ..errors import OptionError
from ..families import Matchings
from ..families.edges import number_nodes
from .lettering import printable, with_fonts
from .style import NEUTRAL, PALETTE, canvas, font_size

LEVEL_INCHES = 0.45
MOST_INCHES = 12


def draw_matching(family: Matchings, matching: Matching) -> Figure:
    """The family's tree as an outline, a node to a row, with the matched edges in red.

    Args:
        family: The family, whose core tree or edge list is drawn.
        matching: One of its items.

    Returns:
        A matplotlib figure.

    Raises:
        OptionError: The matching is not in the family.
        LimitError: The picture would have more than 2,000 nodes.

    Examples:
        >>> import phyloconvex as pc
        >>> family = pc.Matchings("((a,b),(c,d),(e,f));")
        >>> pc.plot.draw_matching(family, family[1]).axes[0].get_title()
        'Matching of size 1'
    """
    if matching not in family:
        raise OptionError("that matching is not in this family")
    edges = number_nodes(family.edges)
    if family.tree is None:
        labels = [
            str(node) for node in dict.fromkeys(end for edge in family.edges for end in edge)
        ] or [""]
    else:
        labels = [
            f"{node}:  {', '.join(taxa)}" if taxa else str(node)
            for node, taxa in enumerate(family.tree.core().taxa)
        ]
    neighbours: list[list[int]] = [[] for _ in labels]
    for first, second in edges:
        neighbours[first].append(second)
        neighbours[second].append(first)
    places: dict[int, tuple[int, int]] = {}
    stack = [(0, 0)]
    while stack:
        node, depth = stack.pop()
        places[node] = depth, len(places)
        stack.extend(
            (other, depth + 1) for other in reversed(neighbours[node]) if other not in places
        )
    levels = max(depth for depth, _ in places.values()) + 1
    step, size = min(LEVEL_INCHES, MOST_INCHES / levels), font_size(len(labels))
    points = {node: (depth * step, row) for node, (depth, row) in places.items()}

    figure, axes = canvas(len(labels), levels * step + 1.5, f"Matching of size {len(matching)}")
    matched = set(map(frozenset, matching.edges))
    for is_matched, ink, width in ((False, NEUTRAL, size / 9), (True, PALETTE[0], size / 3.5)):
        chosen = (
            ends
            for ends, edge in zip(edges, family.edges)
            if (frozenset(edge) in matched) == is_matched
        )
        lines = [
            [upper, (upper[0], lower[1]), lower]
            for upper, lower in (sorted(points[end] for end in ends) for ends in chosen)
        ]
        axes.add_collection(LineCollection(lines, colors=ink, linewidths=width))
    axes.plot(*zip(*points.values()), "o", color="black", markersize=size / 2)
    for node, (x, row) in points.items():
        axes.text(x + 0.09, row, printable(labels[node]), fontsize=size, va="center")
    return with_fonts(figure)
