"""An agreement forest on its trees."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from matplotlib.figure import Figure

from .._comparing.metrics import METRICS
from ..errors import OptionError
from ..forests import AgreementForest
from ..forests.result import rooting_name
from ..scores import natural_partial_extension
from ..tree import Tree
from .folding import fold
from .lettering import counted
from .looks import choose_looks
from .panel import Panel
from .resolving import added_edges
from .rooting import Outgroup, on_taxa, rooted_alike
from .sources import tree_names
from .style import (
    NEUTRAL,
    PAGE_ROWS,
    KeyColours,
    check_rows,
    check_taxa,
    check_trees,
    key_line,
    resolution_notes,
)
from .tanglegram import side_by_side, tanglegram


def _cut(
    tree: Tree, blocks: Sequence[Sequence[str]], is_planted: bool
) -> tuple[list[Hashable | None], set[int]]:
    """Each node's block, if any, and the nodes below cut edges. The first block stayed."""
    numbers = {name: number for number, block in enumerate(blocks) for name in block}
    states, parents = list(natural_partial_extension(tree, numbers).states), tree.parents
    # One block is joined to the root, so that each of the others has a cut above it.
    reaching = list(states)
    for node, parent in enumerate(parents):
        if parent is not None and states[parent] is None and reaching[parent] != 0:
            reaching[parent] = reaching[node]
    top = 0 if is_planted else reaching[-1]
    states = [top if reached == top else state for state, reached in zip(states, reaching)]
    above = [top if parent is None else states[parent] for parent in parents]
    return states, {node for node, state in enumerate(states) if state not in (None, above[node])}


def draw_forest(
    forest: AgreementForest,
    *,
    names: Iterable[str] | None = None,
    outgroup: Outgroup = None,
    fold_to: int | None = PAGE_ROWS,
) -> Figure:
    """The trees, untangled, with what stayed in grey and each moved block coloured and numbered.

    The block that stayed is the first if the forest is planted, and otherwise the largest. The
    others are numbered from 1 in the order of `forest.blocks`. A cross marks each cut edge. Blocks
    can share a polytomy, so it is drawn as `forest.resolutions()` has it, in dotted edges. More
    than two trees stand side by side.

    Args:
        forest: A result of `agreement_forest` or `agreement_forest_of`.
        names: What to call the trees. By default their own names, or their files.
        outgroup: A taxon or clade on which to root the picture of an unrooted forest. By default
            a root that the trees have, or else a taxon that stayed.
        fold_to: Fold agreeing clades into triangles until this many rows are left, or as few as
            can be. `None` folds nothing.

    Returns:
        A matplotlib figure.

    Raises:
        OptionError: There is an outgroup for a rooted forest, or not one name for each tree.
        TreeError: The outgroup is not among the taxa compared, or is not a clade of both trees.
        LimitError: The picture would have more than 2,000 rows, 100,000 taxa or 12 trees.

    Examples:
        >>> import phyloconvex as pc
        >>> forest = pc.agreement_forest("((a,b),(c,d),e);", "((a,c),(b,d),e);")
        >>> figure = pc.plot.draw_forest(forest, names=["HA", "NA"], outgroup="e")
        >>> figure.axes[0].get_title()
        'TBR distance 2'
    """
    if forest.rooted and outgroup is not None:
        raise OptionError(
            "a rooted forest is drawn with the roots that it was found for; "
            "leave out outgroup, or root the trees on it before comparing them"
        )
    taxa = sum(map(len, forest.blocks))
    check_taxa(taxa)
    check_trees(len(forest.trees))
    check_rows(sum(map(bool, forest.blocks)))
    blocks = forest._stayed_first
    stayed = blocks[0]
    is_pair = len(forest.trees) == 2
    binary = forest.resolutions() if is_pair or forest.soft else forest.trees
    given, trees = on_taxa(forest.trees, blocks), on_taxa(binary, blocks)
    kind = "acyclic" if forest.acyclic else rooting_name(forest.rooted, forest.planted)
    notes = [f"{kind} agreement forest of size {forest.size:,} on {counted(taxa, 'taxon', 'taxa')}"]
    notes += [] if forest.optimal else ["not proved smallest"]
    notes += ["best root of the second tree"] if forest.best_root else []
    if not forest.rooted:
        given, trees, rooting = rooted_alike(given, trees, outgroup, stayed)
        notes += rooting

    states, cuts = zip(*(_cut(tree, blocks, forest.planted) for tree in trees))
    looks = choose_looks({number: str(number) for number in range(1, len(blocks))}, trees, states)
    panels = [
        Panel(folded, states[side], looks, cuts[side], added_edges(given[side], trees[side]))
        for side, folded in enumerate(fold(trees, states, fold_to))
    ]
    key = [key_line(f"stayed: {counted(len(stayed), 'taxon', 'taxa')}", NEUTRAL)]
    if looks:
        moved = counted(len(looks), "numbered block", "numbered blocks")
        key.append(KeyColours(f"moved: {moved}", len(looks)))
    heading = METRICS[forest.metric].heading if forest.metric else forest._quantity.capitalize()
    many = f"{len(trees)} trees agree in {counted(forest.size, 'block', 'blocks')}"
    return (tanglegram if is_pair else side_by_side)(
        panels,
        tree_names(forest.trees, names),
        f"{heading} {forest._value}" if is_pair else many,
        notes + resolution_notes(forest.resolved),
        key + [entry for panel in panels for entry in panel.key("cut edge")],
    )
