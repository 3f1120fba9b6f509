"""The flags that several commands share."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Collection
from typing import Any

from .._comparing.metrics import METRICS, Metric
from .._options import Legality
from . import explanations, preparing
from .common import Options

FILE_HELP = "a tree file such as Newick or NEXUS, - for standard input, or Newick text"


def add_command(
    commands: Any, name: str, run: Callable[[Options], int], summary: str, *sections: str
) -> argparse.ArgumentParser:
    """Adds a command whose help ends with `sections`."""
    # Abbreviations would break when a later release adds a flag.
    parser: argparse.ArgumentParser = commands.add_parser(
        name,
        help=summary,
        description=explanations.paragraph(summary),
        epilog="\n\n".join(sections),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    parser.add_argument("--json", action="store_true", help="print JSON, one record to a line")
    return parser


def burnin(text: str) -> float:
    return int(text) if text.isdigit() else float(text)


def legality(text: str) -> Legality:
    return "full" if text == "full" else int(text)


def size(text: str) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?)\s*([kmgt]?)b?", text.lower())
    if match is None:
        raise ValueError(text)
    return int(float(match[1]) * 1000 ** " kmgt".index(match[2] or " "))


def position(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("trees are counted from 1")
    return int(text)


def add_metric(
    parser: argparse.ArgumentParser, names: Collection[str] = METRICS, default: str = "tbr"
) -> None:
    parser.add_argument(
        "--metric",
        choices=names,
        default=default,
        help=f"which distance, from the list below; default: {default}",
    )


def add_input_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading trees")
    group.add_argument(
        "--burnin",
        type=burnin,
        default=0,
        metavar="N",
        help="leave out a number or fraction of each file's first trees, unless it has only one",
    )
    group.add_argument(
        "--encoding", help="the files' encoding, if not UTF-8, UTF-16 or Windows-1252"
    )
    group.add_argument(
        "--drop-cut-off", action="store_true", help="leave out an unfinished last tree"
    )
    group.add_argument(
        "--sampled-ancestors",
        action="store_true",
        help="keep a named node with one child as a leaf",
    )
    preparing.add_options(parser)


def add_solver_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("solving")
    group.add_argument(
        "--common-taxa", action="store_true", help="compare only the taxa that both trees have"
    )
    group.add_argument(
        "--ignore-case", action="store_true", help="match names that differ only in case"
    )
    group.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="stop each pair after this long, and give bounds as lower..upper with exit "
        "status 3; default: no limit",
    )
    group.add_argument(
        "--threads", type=int, metavar="N", help="how many threads to use; default: all cores"
    )
    group.add_argument(
        "--memory-limit",
        type=size,
        metavar="BYTES",
        help="the most memory for the solvers of all threads, such as 500M; default: 2G, and for "
        "forests at least 1G a thread",
    )
    group.add_argument("--quiet", action="store_true", help="show no progress")


def add_one_tree(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=FILE_HELP)
    parser.add_argument("--tree", type=position, metavar="I", help="which tree of the file, from 1")
    add_input_options(parser)


def add_two_trees(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=FILE_HELP)
    parser.add_argument(
        "second",
        nargs="?",
        metavar="FILE",
        help="the second tree's file; leave it out if the first file holds both trees",
    )
    parser.add_argument(
        "--trees",
        type=position,
        nargs=2,
        metavar=("I", "J"),
        help="which two trees of the file, or which of each file, counted from 1 after the burn-in",
    )
    add_input_options(parser)
    add_solver_options(parser)


def add_more_trees(parser: argparse.ArgumentParser) -> None:
    """Follows `add_two_trees`."""
    parser.add_argument("more", nargs="*", default=[], metavar="FILE", help="further trees' files")
    parser.add_argument(
        "--all-trees",
        action="store_true",
        help="take every tree of the files; more than two different trees must be binary",
    )


def solver_arguments(options: Options) -> dict[str, Any]:
    shared = ("common_taxa", "ignore_case", "time_limit", "threads")
    limits = {name: getattr(options, name) for name in shared}
    if options.memory_limit is not None:
        limits["memory_limit"] = options.memory_limit
    best_root = {"best_root": True} if options.root_at == "best" else {}
    return {**limits, **best_root, "progress": False if options.quiet else None}


def chosen_metric(name: str, options: Options) -> Metric:
    if options.root_at == "best":
        METRICS[name].check_best_root()
    return METRICS[name]
