"""A network, as its first tree with an arrow from each reticulation's second parent."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from .._comparing.metrics import METRICS
from ..forests import Network
from .folding import fold
from .layout import Layout
from .lettering import counted, with_fonts
from .looks import choose_looks
from .panel import Panel, draw_tag, tag_inches
from .resolving import added_edges, dead_ends
from .rooting import on_taxa
from .sources import tree_names
from .style import PAGE_ROWS, PALETTE, add_key, canvas, key_line, resolution_notes

_LEVEL_INCHES = 0.27
_TREE_INCHES = (3.5, 12)
_ROUNDS = 4

#: From a second parent to its reticulation.
Arcs = Sequence[tuple[int, int]]


class _FirstParents(NamedTuple):
    parents: Sequence[int | None]
    leaves: Sequence[int]
    taxa: Sequence[str]


def _first_parents(network: Network) -> tuple[_FirstParents, set[str]]:
    """The tree of first parents, and the made-up names of its dead ends, which need rows too."""
    parents = [above[0] if above else None for above in network.parents]
    ends = sorted(set(range(len(parents))) - {*parents, *network.leaves})
    prefix = "#" * (max(map(len, network.taxa)) + 1)
    blank = [f"{prefix}{node}" for node in ends]
    return _FirstParents(parents, [*network.leaves, *ends], [*network.taxa, *blank]), set(blank)


def _depths(layout: Layout, arcs: Arcs) -> tuple[list[float], int]:
    """Depths from 0 to 1 at which every edge leads away from the root, and the number of levels."""
    below = [list(children) for children in layout.children]
    for parent, hybrid in arcs:
        below[parent].append(hybrid)
    heights: list[int] = []
    for children in below:
        heights.append(max((heights[child] + 1 for child in children), default=0))
    return [1 - height / max(heights[-1], 1) for height in heights], heights[-1]


def _shorten(layout: Layout, arcs: Arcs) -> None:
    """Swaps each node's children if that brings the ends of the arcs closer."""
    ends = np.array(arcs, int).reshape(-1, 2)
    widths: list[int] = []
    for children in layout.children:
        widths.append(sum(widths[child] for child in children) or 1)
    for _ in range(_ROUNDS):
        rows = np.array([row for _, row in layout.positions()])[ends]
        inside: dict[int, np.ndarray] = {}
        for node, children in enumerate(layout.children):
            below = [inside.pop(child) for child in children]
            inside[node] = np.logical_or.reduce([ends == node, *below])
            if len(children) == 2:
                swapped = rows + below[0] * widths[children[1]] - below[1] * widths[children[0]]
                if np.abs(np.diff(swapped)).sum() < np.abs(np.diff(rows)).sum():
                    children.reverse()
                    rows = swapped


def draw_network(
    network: Network, *, names: Iterable[str] | None = None, fold_to: int | None = PAGE_ROWS
) -> Figure:
    """The first tree in solid edges, with a dashed arrow from each parent in the second.

    Each reticulation has its tag in `network.to_newick()`. The taxa below it share its
    colour, down to the next reticulation, and the others are grey. An edge that only the second
    tree has is dashed, and one that resolves a polytomy of the first is dotted.

    Args:
        network: A result of `AgreementForest.network`.
        names: What to call the two trees. By default their own names, or their files.
        fold_to: Fold clades without reticulations into triangles until this many rows are left,
            or as few as can be. `None` folds nothing.

    Returns:
        A matplotlib figure.

    Raises:
        OptionError: There are not two names.
        LimitError: The picture would have more than 2,000 rows, or 100,000 taxa.

    Examples:
        >>> import phyloconvex as pc
        >>> network = pc.agreement_forest("((a,b),c);", "(a,(b,c));", acyclic=True).network()
        >>> pc.plot.draw_network(network).axes[0].get_title()
        'Hybridization number 1'
    """
    first, second = tree_names(network.trees, names)
    tree, blank = _first_parents(network)
    hybrids = network.hybrids
    tags: dict[Hashable, str] = {node: f"H{at}" for at, node in enumerate(hybrids, 1)}
    states = [-1] * len(tree.parents)
    for node in reversed(range(len(states) - 1)):
        states[node] = node if node in tags else states[network.parents[node][0]]
    pinned = {*hybrids, *(parent for node in hybrids for parent in network.parents[node])}
    foldable = [None if node in pinned else state for node, state in enumerate(states)]
    [folded] = fold([tree], [foldable], fold_to)
    place = {node: at for at, node in enumerate(folded.nodes)}
    arcs = [(place[network.parents[node][1]], place[node]) for node in hybrids]

    looks = choose_looks(tags, [tree], [states])
    # Names need tags of their own only once colours repeat.
    inks = {state: look._replace(tag="") for state, look in looks.items()}
    given = on_taxa(network.trees, [network.taxa])
    panel = Panel(
        folded,
        states,
        looks if len(looks) > len(PALETTE) else inks,
        dotted=added_edges(given[0], tree),
        dashed=dead_ends(given[0], tree),
        blank=blank,
    )
    _shorten(panel.layout, arcs)
    depths, levels = _depths(panel.layout, arcs)
    width = min(max(levels * _LEVEL_INCHES, _TREE_INCHES[0]), _TREE_INCHES[1])
    count = network.reticulations
    value = count if network.optimal else f"{network.lower_bound}..{count}"
    is_soft = any(len(own.parents) < 2 * len(own.taxa) - 1 for own in given)
    notes = [
        f"a network with {counted(count, 'reticulation', 'reticulations')} "
        f"on {counted(len(network.taxa), 'taxon', 'taxa')}",
        *([] if network.optimal else ["not proved fewest"]),
        *(["one resolution of the polytomies"] if is_soft else []),
        *resolution_notes(network.resolved),
    ]
    title = f"{METRICS['hybridization'].heading} {value}"
    figure, axes = canvas(len(folded.taxa), width + panel.label_inches, title, notes)
    points = panel.draw(axes, 0, width, depths)
    for parent, hybrid in arcs:
        look, start, end = looks[folded.nodes[hybrid]], points[parent], points[hybrid]
        axes.plot(*start, "o", color=look.ink, markersize=0.45 * panel.size)
        arrow = FancyArrowPatch(
            start,
            end,
            arrowstyle="-|>",
            connectionstyle=f"arc3,rad={0.12 if end[1] > start[1] else -0.12}",
            mutation_scale=panel.size,
            shrinkA=0,
            shrinkB=72 * tag_inches(look.tag, panel.size) / 2,
            color=look.ink,
            linestyle=(0, (4, 1.5)),
            linewidth=panel.size / 9,
            zorder=2.5,
        )
        axes.add_artist(arrow)
        draw_tag(axes, end, look, panel.size)
    key = [
        key_line(f"from the parent in {first}"),
        key_line(f"from the parent in {second}", linestyle="--", linewidth=1),
    ]
    add_key(figure, key + panel.key())
    return with_fonts(figure)
