"""`distance`, and what the commands on two trees share."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from .. import forests, parsimony
from .._comparing.overlap import fewest_to_differ, warn_of_few_taxa
from .._progress import reached
from ..errors import OptionError
from ..tree import Tree
from . import arguments, common, explanations, inputs, outputs
from .common import BAD_INPUT, BOUNDS_ONLY, EXACT, Options

MOST_NAMES_SHOWN = 5
#: Arguments that a forest of many trees lacks, with their defaults and flags.
_FOR_TWO_TREES = [
    ("acyclic", False, "the hybridization number"),
    ("best_root", False, "--root-at best"),
    ("method", "auto", "--method"),
    ("tipping_point", None, "--tipping-point"),
]


def add_commands(commands: Any) -> None:
    parser = arguments.add_command(
        commands,
        "distance",
        distance,
        "the distance between two trees",
        explanations.metrics(),
        explanations.methods(
            forests.METHODS, "methods for tbr and rspr, and the first two for hybridization"
        ),
        explanations.methods(parsimony.METHODS, "methods for mp and mp2"),
        explanations.terms("character", "convex", "core tree", "matching", "K-legal"),
        explanations.examples(
            {
                "The rSPR distance between the two trees of a file": (
                    "distance examples/primates.nex --metric rspr"
                ),
                "The TBR distance from gene tree 2, which lacks a taxon, to the species tree": (
                    "distance examples/genes.nwk examples/species.nwk --trees 2 1 --common-taxa"
                ),
            }
        ),
    )
    arguments.add_metric(parser)
    methods = dict.fromkeys(forests.METHODS + parsimony.METHODS)
    parser.add_argument(
        "--method",
        choices=methods,
        default="auto",
        help="which search, from the list below; default: auto",
    )
    parser.add_argument(
        "--legal",
        type=arguments.legality,
        metavar="K",
        help="for --method matchings: try only K-legal ones; a number, or full; default: 4",
    )
    arguments.add_two_trees(parser)


def add_rooting_options(parser: Any) -> None:
    parser.add_argument(
        "--rooted",
        action="store_true",
        help="use the trees' roots; for the rSPR distance use --planted",
    )
    parser.add_argument(
        "--planted",
        action="store_true",
        help="rooted, with a leaf added above both roots, so that the forest gives the rSPR "
        "distance",
    )


def shortened(taxa: Sequence[str], most: int = MOST_NAMES_SHOWN) -> str:
    return ", ".join(taxa[:most]) + (f" and {len(taxa) - most} more" if len(taxa) > most else "")


def _root_place(branches: tuple[tuple[str, ...], ...]) -> str:
    if len(branches) <= 2:
        return f"is on the edge to {shortened(branches[0])}"
    firsts = tuple(branch[0] for branch in branches)
    return f"is in the polytomy where {shortened(firsts)} meet"


def forest_fields(found: forests.AgreementForest) -> dict[str, object]:
    fields: dict[str, object] = {"blocks": found.blocks, "soft": found.soft}
    if found.best_root:
        fields.update(root=found.root, rooted_tree=found.trees[1].to_newick(marked=True))
    return fields


def note_distance(found: forests.AgreementForest) -> None:
    common.tell(f"note: the {found._quantity} is {found._value}")


def bound_fields(metric: str | None, lower: int, upper: int, is_exact: bool) -> dict[str, object]:
    distance = lower if is_exact else None
    return {"metric": metric, "distance": distance, "lower": lower, "upper": upper}


@contextmanager
def bounds_on_interrupt(is_forest: bool, shown: Options | None = None) -> Iterator[None]:
    """On Ctrl-C, states the bounds reached. Given options, it prints them as the result too."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        last = reached(interrupt)
        if last is None or last.lower is None or last.upper is None:
            common.tell("no bounds had been reached yet")
            raise
        # A forest's solver counts blocks, of which there is one more than the distance.
        lower, upper = max(last.lower - is_forest, 0), last.upper - is_forest
        blocks = f", so the smallest forest has {lower + 1} to {upper + 1} blocks" * is_forest
        common.tell(f"the distance is between {lower} and {upper}{'' if shown else blocks}")
        if shown is not None and shown.json:
            common.print_json({**bound_fields(shown.metric, lower, upper, False), "optimal": False})
        elif shown is not None:
            print(f"{lower}..{upper}")
        raise


def finish(
    result: forests.AgreementForest | parsimony.OptimalCharacter, bounds: str, options: Options
) -> int:
    """Says on stderr what the result does not, and gives the exit status."""
    common.note_resolution(result.resolved, options)
    if isinstance(result, forests.AgreementForest):
        common.note_soft(result.soft)
        if result.root is not None:
            common.tell(f"note: the best root of the second tree {_root_place(result.root)}")
    if options.common_taxa:
        common.note_shared(result.stats["taxa"])
    is_rooted = isinstance(result, forests.AgreementForest) and result.rooted
    if result.stats["taxa"] < fewest_to_differ(is_rooted):
        warn_of_few_taxa("the trees", result.stats["taxa"], is_rooted, "")
    if not result.optimal:
        is_out_of_time = options.time_limit is not None and not result.stats.get("abandoned_taxa")
        cause = "the time limit passed" if is_out_of_time else "the search ended early"
        common.tell(f"{cause}: {bounds}")
    return EXACT if result.optimal else BOUNDS_ONLY


def shared_fields(
    result: forests.AgreementForest | parsimony.OptimalCharacter,
) -> dict[str, object]:
    return {name: getattr(result, name) for name in ("optimal", "method", "resolved", "stats")}


def distance(options: Options) -> int:
    metric = arguments.chosen_metric(options.metric, options)
    a, b = inputs.two_trees(options, metric.is_rooted)
    methods = forests.METHODS if metric.is_forest else parsimony.METHODS
    if options.method not in methods:
        raise OptionError(
            f"--method {options.method} is not for --metric {metric.name}; "
            f"use one of {', '.join(methods)}"
        )
    settings = {"method": options.method, **arguments.solver_arguments(options)}
    extra = {} if options.legal is None else {"legal": options.legal}
    result: forests.AgreementForest | parsimony.OptimalCharacter
    if metric.is_forest:
        if extra:
            raise OptionError("--legal is for --metric mp2")
        with bounds_on_interrupt(is_forest=True, shown=options):
            result = forests.agreement_forest(
                a, b, planted=metric.is_planted, acyclic=metric.is_acyclic, **settings
            )
        lower, upper = result.lower_bound - 1, result.size - 1
        witness = forest_fields(result)
    else:
        with bounds_on_interrupt(is_forest=False, shown=options):
            result = parsimony.optimal_character(a, b, metric.states, **settings, **extra)
        lower, upper = result.distance, result.upper_bound
        witness = {"character": result.character.blocks, "scores": result.scores}
    if options.json:
        bounds = bound_fields(options.metric, lower, upper, result.optimal)
        record = {**bounds, **witness, **shared_fields(result)}
        text = json.dumps(record, ensure_ascii=False)
    else:
        text = str(lower) if result.optimal else f"{lower}..{upper}"
    is_written = outputs.print_result(text)
    status = finish(result, f"the distance is between {lower} and {upper}", options)
    return status if is_written else BAD_INPUT


def forest_bounds(found: forests.AgreementForest) -> str:
    return f"this forest has {found.size} blocks, and the smallest has at least {found.lower_bound}"


def forest_of(trees: Sequence[Tree], options: Options, **kind: Any) -> forests.AgreementForest:
    settings = {**kind, **arguments.solver_arguments(options)}
    if len(trees) > 2:
        for name, default, flag in _FOR_TWO_TREES:
            if settings.pop(name, default) != default:
                raise OptionError(
                    f"{flag} is for two trees, and these are {len(trees)}; leave it out"
                )
    with bounds_on_interrupt(is_forest=True):
        if len(trees) > 2:
            return forests.agreement_forest_of(trees, **settings)
        return forests.agreement_forest(trees[0], trees[1], **settings)
