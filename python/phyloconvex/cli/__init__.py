"""The `phyloconvex` command."""

from __future__ import annotations

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence

from .. import __version__
from ..errors import PhyloconvexError
from . import bounds, draw, families, matrix, pairs
from .common import BAD_INPUT, tell

INTERRUPTED = 130


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="phyloconvex",
        description="Exact distances between phylogenetic trees, and their convex characters.",
        epilog="Exit status: 0 exact, 2 bad input, 3 bounds only.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"phyloconvex {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in (pairs, matrix, families, draw, bounds):
        module.add_commands(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            status: int = options.run(options)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader has all it wants. This stops a second failure when Python flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
    except PhyloconvexError as error:
        tell(f"error: {error}")
    except OSError as error:
        tell(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
    return BAD_INPUT
