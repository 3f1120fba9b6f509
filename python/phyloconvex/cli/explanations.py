"""The text of --help that follows the flags: terms, methods and examples."""

from __future__ import annotations

import textwrap
from collections.abc import Collection, Mapping, Sequence

from .._comparing.metrics import METRICS

WIDTH = 79
#: A character on examples/species.nwk, quoted for the shell.
CHARACTER = "'Moss,Fern,Pine,Ginkgo|Amborella,Rice,Maize,Grape,Poplar,Cress'"

_METRICS = {
    "tbr": "the fewest moves of tree bisection and reconnection, which cut an edge and join the "
    "two parts anywhere, that turn one tree into the other",
    "rspr": "the fewest moves of rooted subtree prune and regraft, which move one clade to "
    "another edge, that turn one tree into the other",
    "hybridization": "the fewest reticulations in a network that displays both trees",
    "mp": "the most by which one character's parsimony score can differ between the trees",
    "mp2": "the same as mp, over characters with two states",
}

_METHODS = {
    "auto": "reduces the trees, then picks an exact search; the others are for comparing methods",
    "branch-and-price": "auto with linear programming only, and no quick branching first",
    "hybrid": "branching, then enumeration from --tipping-point on; binary trees only",
    "branching": "a plain search over cuts, for distances up to about 15; binary trees only",
    "enumeration": "tries convex characters by size, for up to about 16 taxa; binary trees only",
    "convex": "scores the convex characters of each tree on the other",
    "matchings": "scores the legal matchings of each tree's core on the other; mp2 only",
    "contraction": "contracts a tensor network on both trees; mp2 only",
}

_TERMS = {
    "TBR": "tree bisection and reconnection: cut an edge, and join the two parts anywhere",
    "rSPR": "rooted subtree prune and regraft: move one clade to another edge",
    "agreement forest": "a split of the taxa into blocks whose subtrees are the same in both "
    "trees and overlap in neither. The smallest, called maximum, has one block more than the TBR "
    "distance or, with --planted, the rSPR distance",
    "reticulation": "a node of a network with two parents, such as a hybrid or a reassortant",
    "extended Newick": "Newick in which a reticulation's subtree is tagged, as in (a)#H1, and the "
    "bare tag stands below its other parent",
    "character": "a split of the taxa into states, written as a,b|c,d",
    "parsimony score": "the fewest changes of state along the tree that explain a character",
    "convex": "a character is convex if each state arises only once on the tree",
    "core tree": "the unrooted tree without its leaves",
    "matching": "a set of edges of which no two share a node",
    "K-legal": "a matching is K-legal if, once its edges are cut, each piece of s <= K nodes "
    "touches fewer than s/2 + 1 of them; full means pieces of any size",
    "rank": "an item's position in the output of `list`, from 0",
}


def paragraph(text: str) -> str:
    return textwrap.fill(text, WIDTH, break_on_hyphens=False)


def _table(title: str, rows: Mapping[str, str]) -> str:
    margin = max(map(len, rows)) + 4
    lines = (
        textwrap.fill(
            text,
            WIDTH,
            initial_indent=f"  {name}".ljust(margin),
            subsequent_indent=" " * margin,
            break_on_hyphens=False,
        )
        for name, text in rows.items()
    )
    return "\n".join([f"{title}:", *lines])


def metrics(names: Collection[str] = METRICS) -> str:
    rows = {
        name: f"{metric.heading}: {_METRICS[name]}. "
        f"{'Needs' if metric.is_rooted else 'Ignores'} roots; "
        f"{'polytomies are soft' if metric.is_forest else 'needs binary trees'}"
        for name, metric in METRICS.items()
        if name in names
    }
    soft = "  A soft polytomy stands for whichever resolution gives the least distance."
    return f"{_table('metrics', rows)}\n{soft}"


def methods(names: Sequence[str], title: str = "methods") -> str:
    return _table(title, {name: _METHODS[name] for name in names})


def terms(*names: str) -> str:
    return _table("terms", {name: _TERMS[name] for name in names})


def examples(commands: Mapping[str, str], uses_files: bool = True) -> str:
    """From what each example does to its arguments. None is wrapped, so each can be pasted."""
    lines = (f"  # {purpose}\n  phyloconvex {command}" for purpose, command in commands.items())
    where = ", on files in the examples/ folder of the source" if uses_files else ""
    return "\n".join([f"examples{where}:", *lines])
