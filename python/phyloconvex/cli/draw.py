"""`draw`."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from .._comparing.cautions import as_trees
from .._comparing.metrics import METRICS, Metric
from .._native import match_names
from ..errors import OptionError, TreeError
from ..families import Matchings
from ..parsimony import optimal_character
from ..tree import Tree
from . import arguments, common, explanations, inputs, outputs, pairs
from .common import BAD_INPUT, EXACT, Options
from .families import rank

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Picture(NamedTuple):
    figure: Figure
    #: What it shows, to print if it cannot be saved.
    text: str
    status: int = EXACT


def rows(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("a picture has at least 1 row")
    return int(text)


def add_commands(commands: Any) -> None:
    parser = arguments.add_command(
        commands,
        "draw",
        draw,
        "a picture of an agreement forest, a network, a character or a matching",
        explanations.metrics(),
        explanations.terms(
            "agreement forest",
            "reticulation",
            "character",
            "core tree",
            "matching",
            "K-legal",
            "rank",
        ),
        explanations.examples(
            {
                "Both trees, coloured by the blocks of their rSPR forest": (
                    "draw examples/primates.nex --metric rspr -o forest.svg"
                ),
                "A character on one tree": (
                    f"draw examples/species.nwk --character {explanations.CHARACTER} "
                    "-o character.svg"
                ),
            }
        ),
    )
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="FILE",
        help="an .svg, .png or .pdf file, or - for SVG",
    )
    pairs.add_rooting_options(parser)
    subject = parser.add_mutually_exclusive_group()
    subject.add_argument(
        "--metric",
        choices=METRICS,
        help="draw the forest (tbr, rspr, hybridization) or character (mp, mp2) that attains this"
        " distance; default: tbr",
    )
    parser.add_argument(
        "--network",
        action="store_true",
        help="draw a network that displays both trees with the fewest reticulations",
    )
    subject.add_argument("--character", help="draw this character, such as 'a,b|c,d', on one tree")
    subject.add_argument(
        "--matching",
        type=rank,
        metavar="RANK",
        help="draw the matching with this rank on one tree's core",
    )
    parser.add_argument(
        "--legal",
        type=arguments.legality,
        default=2,
        metavar="K",
        help="for --matching: rank among the K-legal matchings; default: 2",
    )
    parser.add_argument(
        "--tree", type=arguments.position, metavar="I", help="which one tree of the file, from 1"
    )
    parser.add_argument(
        "--names",
        nargs="+",
        metavar="NAME",
        help="what to call each tree; default: their own names, or their files",
    )
    parser.add_argument(
        "--fold-to",
        type=rows,
        metavar="ROWS",
        help="fold agreeing clades into triangles until this many rows are left, or as few as can"
        " be; default: 60",
    )
    arguments.add_two_trees(parser)
    arguments.add_more_trees(parser)


def _fold_to(options: Options) -> int:
    from ..plot.style import PAGE_ROWS

    return options.fold_to or PAGE_ROWS


def _character(options: Options) -> _Picture:
    from .. import plot

    figure = plot.draw_character(
        inputs.one_tree(options), options.character, fold_to=_fold_to(options)
    )
    return _Picture(figure, options.character)


def _matching(options: Options) -> _Picture:
    from .. import plot
    from ..plot.style import check_rows

    family = Matchings(inputs.one_tree(options), options.legal)
    check_rows(len(family.edges) + 1)
    if options.matching >= family.count:
        raise OptionError(f"there are {family.count} matchings, ranked from 0; choose a lower rank")
    matching = family[options.matching]
    return _Picture(plot.draw_matching(family, matching), str(matching.character()))


def _outgroup(asked: list[str], trees: Sequence[Tree], shared: list[str]) -> list[str] | None:
    """As much of --outgroup as the picture can be rooted on."""
    outgroup = [shared[at] for at in match_names(asked, shared) if at is not None]
    if not outgroup:
        common.tell("note: the trees share no taxon of --outgroup, so it is not in the picture")
        return None
    try:
        for tree in trees:
            tree.restrict(shared).rooted_on(outgroup)
    except TreeError:
        # Collapsing and then resolving can split it. The picture says where its root is.
        return outgroup[:1]
    return outgroup


def _drawable(options: Options, is_rooted: bool) -> tuple[Sequence[Tree], dict[str, Any]]:
    """The trees, unless they are plainly too large, and the arguments for their picture."""
    from ..plot.folding import check_foldable
    from ..plot.sources import tree_names
    from ..plot.style import check_trees

    trees = inputs.compared_trees(options, is_rooted)
    check_trees(len(trees))
    alike = as_trees(trees, options.ignore_case)
    shared = list(alike[0].taxa)
    for other in alike[1:]:
        shared = [
            name for name, at in zip(shared, match_names(shared, other.taxa)) if at is not None
        ]
    check_foldable(alike, shared, _fold_to(options))
    paths = [options.file, options.second or options.file, *options.more]
    files = [os.path.abspath(path) if os.path.isfile(path) else None for path in paths]
    names = tree_names(trees, options.names, None if options.all_trees else files)
    style = {"names": names, "fold_to": _fold_to(options)}
    if options.outgroup and not is_rooted:
        style["outgroup"] = _outgroup(options.outgroup, alike, shared)
    return trees, style


def _best_character(metric: Metric, options: Options) -> _Picture:
    from .. import plot

    (a, b), style = _drawable(options, False)
    with pairs.bounds_on_interrupt(is_forest=False):
        best = optimal_character(a, b, metric.states, **arguments.solver_arguments(options))
    bounds = f"the distance is between {best.distance} and {best.upper_bound}"
    figure = plot.draw(best, **style)
    return _Picture(figure, str(best.character), pairs.finish(best, bounds, options))


def _forest(metric: Metric, options: Options) -> _Picture:
    from .. import plot

    planted = options.planted or metric.is_planted
    trees, style = _drawable(options, options.rooted or planted or metric.is_rooted)
    found = pairs.forest_of(
        trees, options, rooted=options.rooted, planted=planted, acyclic=metric.is_acyclic
    )
    status = pairs.finish(found, pairs.forest_bounds(found), options)
    shown = found.network() if options.network else found
    return _Picture(plot.draw(shown, **style), shown.to_newick(), status)


def _chosen_metric(options: Options) -> Metric:
    is_one_tree = options.character is not None or options.matching is not None
    if options.network and (is_one_tree or options.metric not in (None, "hybridization")):
        raise OptionError(
            "--network draws the hybridization number of two trees; "
            "leave out --metric, --character and --matching"
        )
    is_character = is_one_tree or not METRICS[options.metric or "tbr"].is_forest
    if is_character and (options.more or options.all_trees):
        raise OptionError(
            "only a forest can be of many trees; leave out --all-trees and further files"
        )
    if options.tree and (options.more or options.all_trees):
        raise OptionError("--tree chooses one tree; leave it out, or --all-trees and further files")
    if options.names and is_one_tree:
        raise OptionError("--names is for pictures of two or more trees; leave it out")
    name = "hybridization" if options.network else options.metric
    return arguments.chosen_metric(name, options) if name else METRICS["tbr"]


def draw(options: Options) -> int:
    from .. import plot

    plot.picture_format(options.output)
    if options.json and outputs.is_stdout(options.output):
        raise OptionError("--json and the picture cannot share standard output; name a file")
    outputs.check([options.file, options.second, *options.more], [options.output])
    metric = _chosen_metric(options)
    if options.character is not None:
        picture = _character(options)
    elif options.matching is not None:
        picture = _matching(options)
    else:
        picture = (_forest if metric.is_forest else _best_character)(metric, options)
    if not outputs.save_or_print(
        lambda: plot.save(picture.figure, options.output),
        lambda out: print(picture.text, file=out),
        "txt",
    ):
        return BAD_INPUT
    if options.json:
        common.print_json({"output": options.output, "optimal": picture.status == EXACT})
    return picture.status
