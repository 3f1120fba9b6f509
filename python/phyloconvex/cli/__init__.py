"""The `phyloconvex` command."""

from __future__ import annotations

import argparse
import io
import sys
import traceback
import warnings
from collections.abc import Sequence

from .. import __version__
from ..errors import InternalError, PhyloconvexError
from . import bounds, draw, explanations, families, forest, history, matrix, outputs, pairs, wording
from .common import BAD_INPUT, tell
from .parsing import CommandParser

INTERNAL_FAULT, INTERRUPTED = 70, 130
_LAST_WORDS = (
    "`phyloconvex COMMAND --help` gives a command's flags and examples. Exit status: 0 exact, "
    "1 a claim of `bounds` failed, 2 bad input, 3 bounds only, 70 internal fault, 130 interrupted."
)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="phyloconvex",
        description="Exact distances between phylogenetic trees, and their convex characters.",
        epilog="\n\n".join([explanations.metrics(), explanations.paragraph(_LAST_WORDS)]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"phyloconvex {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True, parser_class=CommandParser)
    for module in (pairs, forest, history, matrix, families, draw, bounds):
        module.add_commands(commands)
    return parser


def _unexpected(error: BaseException) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return (
        f"{error!r} in {frame.name}, line {frame.lineno}; "
        "this is a fault in phyloconvex, please report it with your input"
    )


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    if sys.stdout is None:
        tell("error: standard output is closed; send it to a file or to /dev/null")
        return BAD_INPUT
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: tell(
                f"warning: {wording.with_flags(str(message))}"
            )
            status: int = options.run(options)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        outputs.silence_stdout()  # The reader has all it wants.
        return 0
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
    except InternalError as error:
        tell(f"internal error: {error}")
        return INTERNAL_FAULT
    except PhyloconvexError as error:
        tell(f"error: {wording.of_error(error, options)}")
    except OSError as error:
        tell(f"error: {outputs.describe(error)}")
        outputs.flush_or_silence_stdout()
    except UnicodeError as error:
        tell(f"error: {error}; give arguments and standard input in UTF-8")
    except MemoryError:
        tell("error: out of memory; use fewer or smaller trees, or a lower --memory-limit")
    except SystemExit:
        raise
    except BaseException as error:  # A panic in Rust is no `Exception`.
        tell(f"internal error: {_unexpected(error)}")
        return INTERNAL_FAULT
    return BAD_INPUT
