"""A character on one tree, or on two."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._comparing.metrics import METRICS
from ..parsimony import OptimalCharacter
from ..scores import Extension, optimal_extension
from ..tree import TreeLike
from ..tree.characters import CharacterLike
from .folding import fold
from .lettering import counted, shortened, with_fonts
from .looks import choose_looks
from .panel import Panel
from .rooting import Outgroup, on_taxa, rooted_alike
from .sources import tree_names
from .style import PAGE_ROWS, KeyColours, add_key, canvas, check_taxa, resolution_notes
from .tanglegram import tanglegram

TREE_INCHES = 4.0
_LONGEST_STATE = 16


def _panels(extensions: Sequence[Extension], fold_to: int | None) -> tuple[list[Panel], int]:
    """A panel for each extension of one character, and the number of its states."""
    first = extensions[0]
    sizes = Counter(first.states[leaf] for leaf in first.tree.leaves)
    inner = [state for state in dict.fromkeys(first.states) if state not in sizes]
    ranked = [state for state in [*dict(sizes.most_common()), *inner] if state is not None]
    tags = {state: tag or '""' for state, tag in zip(ranked, shortened(ranked, _LONGEST_STATE))}
    trees, states = [one.tree for one in extensions], [one.states for one in extensions]
    folded, looks = fold(trees, states, fold_to), choose_looks(tags, trees, states)
    crossed = [
        set() if None in one.states else {child for _, child in one.mutations} for one in extensions
    ]
    panels = [
        Panel(tree, one.states, looks, below)
        for tree, one, below in zip(folded, extensions, crossed)
    ]
    return panels, len(looks)


def _key(panels: Sequence[Panel], states: int) -> list[Line2D]:
    tags = KeyColours(f"{counted(states, 'state', 'states')}, given beside the names", states)
    return [tags, *(entry for panel in panels for entry in panel.key("change of state"))]


def draw_optimal_character(
    best: OptimalCharacter,
    *,
    names: Iterable[str] | None = None,
    outgroup: Outgroup = None,
    fold_to: int | None = PAGE_ROWS,
) -> Figure:
    """Both trees, with the character's states in colour and a cross on each mutation."""
    blocks = best.character.blocks
    check_taxa(sum(map(len, blocks)))
    given = on_taxa(best.trees, blocks)
    _, trees, notes = rooted_alike(given, given, outgroup, max(blocks, key=len))
    panels, states = _panels([optimal_extension(tree, best.character) for tree in trees], fold_to)
    value = best.distance if best.optimal else f"{best.distance}..{best.upper_bound}"
    return tanglegram(
        panels,
        [
            f"{name}, score {score}"
            for name, score in zip(tree_names(best.trees, names), best.scores)
        ],
        f"{METRICS['mp2' if best._two_state else 'mp'].heading} {value}",
        [
            f"a character on {counted(len(given[0].taxa), 'taxon', 'taxa')}",
            *([] if best.optimal else ["not proved best"]),
            *notes,
            *resolution_notes(best.resolved),
        ],
        _key(panels, states),
    )


def draw_extension(
    extension: Extension, *, names: Iterable[str] | None = None, fold_to: int | None = PAGE_ROWS
) -> Figure:
    [panel], states = _panels([extension], fold_to)
    is_partial = None in extension.states
    title = "Natural partial extension" if is_partial else f"Parsimony score {extension.score}"
    notes = [name for name in tree_names([extension.tree], names) if names or name != "Tree 1"]
    notes += resolution_notes(extension.tree.was_resolved)
    figure, axes = canvas(len(panel.leaves), TREE_INCHES + panel.label_inches, title, notes)
    panel.draw(axes, 0, TREE_INCHES)
    add_key(figure, _key([panel], states))
    return with_fonts(figure)


def draw_character(
    tree: TreeLike, character: CharacterLike, *, fold_to: int | None = PAGE_ROWS
) -> Figure:
    """A tree with each taxon's state beside its name and in colour, and a cross on each mutation.

    Args:
        tree: A `Tree`, Newick text or another library's tree.
        character: A state for every taxon, as a `Character`, blocks of names, a mapping from name
            to state, text such as `"a,b|c"`, or a row of labels that follows `tree.taxa`.
        fold_to: Fold clades of one state into triangles until this many rows are left, or as few
            as can be. `None` folds nothing.

    Returns:
        A matplotlib figure.

    Raises:
        TreeError: The character omits a taxon, repeats one or names one that the tree lacks.
        LimitError: The picture would have more than 2,000 rows, or 100,000 taxa.
    """
    return draw_extension(optimal_extension(tree, character), fold_to=fold_to)
