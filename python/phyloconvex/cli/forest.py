"""`forest`."""

from __future__ import annotations

import json
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from .. import forests
from .._comparing.metrics import METRICS
from .._native import restore_character
from .._progress import WIND_UP
from ..errors import OptionError, TimeLimitError
from ..forests.listing import starting_with
from . import arguments, common, explanations, inputs, outputs, pairs
from .common import BAD_INPUT, BOUNDS_ONLY, EXACT, Options

FOREST_METRICS = [name for name, metric in METRICS.items() if metric.is_forest]


def add_commands(commands: Any) -> None:
    parser = arguments.add_command(
        commands,
        "forest",
        forest,
        "where two or more trees agree: a maximum agreement forest",
        explanations.terms("agreement forest", "TBR", "rSPR", "reticulation"),
        explanations.metrics(FOREST_METRICS),
        explanations.methods(forests.METHODS),
        explanations.examples(
            {
                "The subtrees on which two trees agree, ignoring roots": (
                    "forest examples/primates.nex"
                ),
                "The taxa that stay, and then those that each rSPR move takes": (
                    "forest examples/primates.nex --metric rspr --format blocks"
                ),
            }
        ),
    )
    parser.add_argument(
        "--metric",
        choices=FOREST_METRICS,
        help="print the forest behind this distance, from the list below; default: tbr",
    )
    pairs.add_rooting_options(parser)
    parser.add_argument(
        "--all",
        action="store_true",
        help="print every optimal forest, with an empty line between two, or with --format blocks "
        "each on one line as a,b|c; there can be very many",
    )
    parser.add_argument(
        "--method",
        choices=forests.METHODS,
        default="auto",
        help="which search, from the list below; default: auto",
    )
    parser.add_argument(
        "--tipping-point",
        type=float,
        metavar="SHARE",
        help="for --method hybrid: the number of blocks at which it turns to enumeration, as"
        " a share of the taxa from 0 to 1",
    )
    parser.add_argument(
        "--format",
        choices=("newick", "blocks", "pace"),
        default="newick",
        help="a block to a line, as a subtree (newick) or as its taxa (blocks); pace is a "
        "solution for the PACE 2026 challenge, with --rooted: it takes all trees of the file, and "
        "prints its best forest on SIGTERM; default: newick",
    )
    arguments.add_two_trees(parser)
    arguments.add_more_trees(parser)


def _kind(options: Options) -> dict[str, bool]:
    """The arguments of `agreement_forest` that say which forest is wanted."""
    if options.metric is None:
        return {"rooted": options.rooted, "planted": options.planted}
    metric = arguments.chosen_metric(options.metric, options)
    if not metric.is_rooted and (options.rooted or options.planted):
        raise OptionError(f"--metric {metric.name} ignores roots; leave out --rooted and --planted")
    return {"planted": metric.is_planted, "acyclic": metric.is_acyclic}


def _note_size(found: forests.AgreementForest) -> None:
    pairs.note_distance(found)
    if found.planted and not found.blocks[0]:
        common.tell(
            f"note: the root block is empty: it holds no taxon, but counts among the {found.size} "
            "blocks"
        )


def as_list(taxa: tuple[str, ...]) -> str:
    """Names with commas between them, quoted where they need it."""
    return str(restore_character(taxa, [0] * len(taxa)))


def _text(found: forests.AgreementForest, options: Options) -> str:
    if options.json:
        names = ("size", "lower_bound", "rooted", "planted", "acyclic", "metric")
        fields = {name: getattr(found, name) for name in names}
        fields.update(distance=found.distance if found.optimal else None)
        fields.update(pairs.forest_fields(found), newick=found.to_newick())
        return json.dumps({**fields, **pairs.shared_fields(found)}, ensure_ascii=False)
    if options.format == "blocks":
        return ("|" if options.all else "\n").join(map(as_list, found.blocks))
    return found.to_newick()


def time_left(options: Options, start: float) -> float | None:
    limit: float | None = options.time_limit
    return limit and max(limit - (time.monotonic() - start), 0.0)


def note_one_root(found: forests.AgreementForest) -> None:
    if found.best_root:
        common.tell(
            "warning: only the forests of the root that was chosen are counted; other roots may be "
            "as good, and have other forests"
        )


def _print_others(first: forests.AgreementForest, options: Options, start: float) -> int:
    others, count = (
        starting_with(first, time_left(options, start), options.threads, options.memory_limit),
        1,
    )
    gap = "" if options.json or options.format == "blocks" else "\n"
    next(others)
    note_one_root(first)
    try:
        for other in others:
            if not outputs.print_result(gap + _text(other, options)):
                return BAD_INPUT
            count += 1
    except TimeLimitError:
        common.tell(f"the time limit passed; optimal forests so far: {count:,}; there may be more")
        return BOUNDS_ONLY
    common.tell(f"note: optimal forests in all: {count:,}")
    return EXACT


@contextmanager
def _winding_up_on_sigterm() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda *_: WIND_UP.set())
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
        WIND_UP.clear()


def forest(options: Options) -> int:
    kind, start = _kind(options), time.monotonic()
    is_pace = options.format == "pace"
    if is_pace and (kind["planted"] or not options.rooted):
        raise OptionError("PACE solutions are rooted and not planted; use --rooted --format pace")
    if is_pace and options.all:
        raise OptionError("a PACE solution is one forest; leave out --all or --format pace")
    options.all_trees |= is_pace and not options.trees and options.second is None
    with _winding_up_on_sigterm() if is_pace else nullcontext():
        trees = inputs.compared_trees(options, any(kind.values()))
        if options.all and len(trees) > 2:
            raise OptionError(f"--all is for two trees, and these are {len(trees)}; leave it out")
        search = {"method": options.method, "tipping_point": options.tipping_point}
        found = pairs.forest_of(trees, options, **kind, **search)
        is_written, was_asked_to_stop = (
            outputs.print_result(_text(found, options)),
            WIND_UP.is_set(),
        )
    _note_size(found)
    status = pairs.finish(found, pairs.forest_bounds(found), options)
    if not is_written:
        return BAD_INPUT
    if was_asked_to_stop:
        return EXACT  # PACE takes any other status for a crash.
    return _print_others(found, options, start) if options.all and found.optimal else status
