"""Runs the benchmarks and, with --write, puts their results into docs/benchmarks.md."""

from __future__ import annotations

import argparse
import re
from pathlib import Path

from . import (
    batches,
    enumeration,
    families,
    forests,
    hard,
    history,
    pace,
    parsimony,
    previous,
    reading,
    soft,
)
from .measure import DOCS, Setup, machine

SECTIONS = {
    "forests": forests.against_peers,
    "forest-reach": forests.reach,
    "hard": hard.run,
    "pace": pace.run,
    "soft": soft.against_rspr,
    "studies": soft.studies,
    "history": history.run,
    "batches": batches.run,
    "two-state": parsimony.two_state,
    "unrestricted": parsimony.unrestricted,
    "enumeration": enumeration.run,
    "families": families.run,
    "reading": reading.run,
    "previous": previous.run,
}
#: The options without which a section cannot run.
NEEDS = {
    "forests": ("rspr", "uspr", "woodcutter"),
    "batches": ("rspr", "uspr"),
    "soft": ("rspr",),
    "previous": ("previous",),
    "pace": ("maffe",),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benches", description=__doc__)
    parser.add_argument(
        "sections", nargs="*", metavar="SECTION", help=f"default: all of {', '.join(SECTIONS)}"
    )
    parser.add_argument(
        "--data", type=Path, required=True, help="the folder of public reference data"
    )
    for peer in ("rspr", "uspr", "woodcutter"):
        parser.add_argument(f"--{peer}", metavar="PATH", help=f"the {peer} program")
    parser.add_argument("--previous", metavar="PATH", help="a Python with the previous release")
    parser.add_argument("--maffe", metavar="PATH", help="a Python with maffe")
    parser.add_argument(
        "--pace-checker",
        metavar="PATH",
        help="a program that fails unless INSTANCE SOLUTION are valid",
    )
    parser.add_argument(
        "--cap", type=float, default=2, help="the most seconds a peer gets for a pair"
    )
    parser.add_argument(
        "--write", action="store_true", help="update docs/benchmarks.md and its plot"
    )
    options = parser.parse_args()
    chosen = options.sections or list(SECTIONS)
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"unknown sections: {', '.join(unknown)}")
    for name in chosen:
        if missing := [f"--{need}" for need in NEEDS.get(name, ()) if not getattr(options, need)]:
            parser.error(f"{name} needs {' and '.join(missing)}")
    setup = Setup(
        options.data,
        options.rspr,
        options.uspr,
        options.woodcutter,
        options.previous,
        options.maffe,
        options.pace_checker,
        options.cap,
        options.write,
    )
    for name in ["machine", *chosen]:
        text = machine() if name == "machine" else SECTIONS[name](setup)
        print(f"{text}\n", flush=True)
        if options.write:
            page = DOCS / "benchmarks.md"
            before, _, after = re.split(f"<!-- /?{name} -->", page.read_text())
            page.write_text(f"{before}<!-- {name} -->\n{text}\n<!-- /{name} -->{after}")


if __name__ == "__main__":
    main()
