"""`moves` and `network`: what a forest says happened."""

from __future__ import annotations

import csv
import io
import json
import re
import time
from collections.abc import Sequence
from typing import Any

from .._output import as_spreadsheet_text
from ..errors import LimitError, OptionError
from ..forests import AgreementForest, BlockShares, Move, block_shares
from ..forests.listing import MOST_FORESTS
from . import arguments, common, explanations, inputs, outputs, pairs
from .common import BAD_INPUT, BOUNDS_ONLY, EXACT, Options
from .forest import as_list, note_one_root, time_left

#: A clade in the table gets as many names as fit in this many characters, and at least one.
CLADE_WIDTH = 36
#: Counting forests for --shares stops after this long, unless there is a --time-limit.
SHARE_SECONDS = 60
MOVE_METRICS = ("rspr", "tbr")


def add_commands(commands: Any) -> None:
    parser = arguments.add_command(
        commands,
        "moves",
        moves,
        "which taxa moved, and from where to where: a shortest sequence of moves from the first "
        "tree to the second",
        explanations.metrics(MOVE_METRICS),
        explanations.terms("agreement forest"),
        explanations.examples(
            {
                "The rSPR moves from a species tree to a gene tree, and how sure each is": (
                    "moves examples/primates.nex --shares"
                ),
                "TBR moves, which need no roots, with all names and trees": (
                    "moves examples/primates.nex --metric tbr --format tsv"
                ),
            }
        ),
    )
    arguments.add_metric(parser, MOVE_METRICS, "rspr")
    parser.add_argument(
        "--format",
        choices=("table", "tsv", "json"),
        default="table",
        help="table shortens large clades; tsv and json have every name and tree; default: table",
    )
    parser.add_argument(
        "--shares",
        action="store_true",
        help="add the share of all optimal forests in which each move's block is a block too; "
        f"without --time-limit, the count stops after {SHARE_SECONDS} s",
    )
    parser.add_argument(
        "--most-forests",
        type=int,
        metavar="N",
        help="for --shares: stop after so many forests, with exit status 3; "
        f"default: {MOST_FORESTS}",
    )
    arguments.add_two_trees(parser)

    parser = arguments.add_command(
        commands,
        "network",
        network,
        "a network with the fewest reticulations that displays two rooted trees",
        explanations.terms("reticulation", "extended Newick"),
        explanations.examples(
            {
                "The reassortments between two virus segments": (
                    "network examples/segment_ha.nwk examples/segment_na.nwk --root-at written "
                    "--collapse-length 1e-6"
                )
            }
        ),
    )
    arguments.add_two_trees(parser)


def _clade(taxa: Sequence[str]) -> str:
    taxa = [as_list((name,)) if "," in name else name for name in taxa]
    counts = (len(taxa), 3, 2) if len(taxa) <= pairs.MOST_NAMES_SHOWN else (3, 2)
    texts = (pairs.shortened(taxa, count) for count in counts)
    text = next((text for text in texts if len(text) <= CLADE_WIDTH), pairs.shortened(taxa, 1))
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _moved(move: Move) -> str:
    again = len(move.taxa) - len(move.block)
    notes = [f"{again} moved before"] * bool(again) + ["rerooted"] * move.rerooted
    return _clade(tuple(dict.fromkeys(move.block + move.taxa))) + (
        f" ({', '.join(notes)})" if notes else ""
    )


def _percent(share: float) -> str:
    """Only none and all are written as 0% and 100%."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def _table(found: AgreementForest, counted: BlockShares | None) -> str:
    rows = [["move", "block", "moved", "from beside", "to beside", "share" if counted else ""]]
    drawn_as = {block: str(number) for number, block in enumerate(found._stayed_first)}
    for number, move in enumerate(found.moves(), 1):
        share = _percent(counted.shares[move.block]) if counted else ""
        clades = _moved(move), _clade(move.source), _clade(move.target)
        rows.append([str(number), drawn_as[move.block], *clades, share])
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _records(start: str, steps: list[Move], counted: BlockShares | None) -> list[dict[str, Any]]:
    records = []
    for number, move in enumerate(steps, 1):
        names = ("taxa", "source", "target", "block", "rerooted")
        record = {"move": number, **{name: getattr(move, name) for name in names}}
        if counted:
            record["share"] = counted.shares[move.block]
        before, start = start, move.tree.to_newick()
        records.append({**record, "tree_before": before, "tree": start})
    return records


def _cell(taxa: tuple[str, ...]) -> str:
    """A list that a spreadsheet would take for a formula has its first name in quotes."""
    text = as_list(taxa)
    if as_spreadsheet_text(text) == text:
        return text
    first = "'" + taxa[0].replace("'", "''") + "'"
    return first + text.removeprefix(as_list(taxa[:1]))


def _tsv(records: list[dict[str, Any]], has_shares: bool) -> str:
    names = ["move", "taxa", "source", "target", "block", "rerooted"]
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow([*names, *["share"] * has_shares, "tree_before", "tree"])
    for record in records:
        writer.writerow(
            _cell(cell) if isinstance(cell, tuple) else cell for cell in record.values()
        )
    return text.getvalue().removesuffix("\n")


def _moves_text(found: AgreementForest, counted: BlockShares | None, format: str) -> str:
    if format == "table":
        return _table(found, counted)
    records = _records(found.resolutions()[0]._native.to_newick(False), found.moves(), counted)
    if format == "tsv":
        return _tsv(records, counted is not None)
    fields = {**_bounds(found), "moves": records}
    if counted:
        fields.update(forests=counted.forests, all_forests=counted.complete)
    return json.dumps(fields, ensure_ascii=False)


def _bounds(found: AgreementForest) -> dict[str, object]:
    return {
        **pairs.bound_fields(found.metric, found.lower_bound - 1, found.distance, found.optimal),
        **pairs.forest_fields(found),
        **pairs.shared_fields(found),
    }


def _finish(found: AgreementForest, text: str, options: Options) -> int:
    is_written = outputs.print_result(text)
    pairs.note_distance(found)
    status = pairs.finish(found, "this may not be the fewest possible", options)
    return status if is_written else BAD_INPUT


def moves(options: Options) -> int:
    if options.most_forests is not None and not options.shares:
        raise OptionError("--most-forests is for --shares; add that, or leave it out")
    if options.json and options.format == "tsv":
        raise OptionError("--json and --format tsv ask for two formats; leave one out")
    metric, start = arguments.chosen_metric(options.metric, options), time.monotonic()
    trees = inputs.two_trees(options, metric.is_rooted)
    found = pairs.forest_of(trees, options, planted=metric.is_planted)
    counted = _count_forests(found, options, start) if options.shares else None
    text = _moves_text(found, counted, "json" if options.json else options.format)
    status = _finish(found, text, options)
    is_cut_short = options.shares and not (counted and counted.complete)
    return status or (BOUNDS_ONLY if is_cut_short else EXACT)


def _count_forests(found: AgreementForest, options: Options, start: float) -> BlockShares | None:
    """Says what the shares are of, or why there are none."""
    if not found.optimal:
        common.tell("there are no shares, since no forest was proved optimal")
        return None
    try:
        counted = block_shares(
            found,
            most_forests=MOST_FORESTS if options.most_forests is None else options.most_forests,
            time_limit=SHARE_SECONDS if options.time_limit is None else time_left(options, start),
            threads=options.threads,
            memory_limit=options.memory_limit,
        )
    except LimitError as error:
        common.tell(f"there are no shares: {error}")
        return None
    note_one_root(found)
    remedy = "raise --most-forests or --time-limit"
    if counted.complete:
        common.tell(
            f"note: the shares are of all optimal forests, which number {counted.forests:,}"
        )
    elif counted.forests == 1:
        common.tell(
            f"there are no shares: the count stopped at its limit after one forest; {remedy}"
        )
        return None
    else:
        common.tell(
            f"the count stopped at its limit: the shares are only of the first {counted.forests:,} "
            f"optimal forests, which are much alike, so 100% proves nothing; {remedy}"
        )
    return counted


def network(options: Options) -> int:
    arguments.chosen_metric("hybridization", options)
    found = pairs.forest_of(inputs.two_trees(options), options, acyclic=True)
    built = found.network()
    text = built.to_newick()
    if options.json:
        fields = {"reticulations": built.reticulations, "newick": text, **_bounds(found)}
        text = json.dumps(fields, ensure_ascii=False)
    return _finish(found, text, options)
