"""Exit statuses, and how every command prints."""

from __future__ import annotations

import argparse
import json
import sys

EXACT, FAILED_CHECK, BAD_INPUT, BOUNDS_ONLY = 0, 1, 2, 3

Options = argparse.Namespace


def tell(message: str) -> None:
    print(f"phyloconvex: {message}", file=sys.stderr)


def print_json(record: object) -> None:
    print(json.dumps(record, ensure_ascii=False))


def note_shared(taxa: int) -> None:
    tell(f"note: compared on {taxa} shared {'taxon' if taxa == 1 else 'taxa'}")


def note_soft(is_soft: bool) -> None:
    if is_soft:
        tell("note: polytomies were treated as soft, so this is the least over their resolutions")


def note_resolution(is_resolved: bool, options: Options) -> None:
    if is_resolved:
        tell(f"note: this result is for polytomies resolved at random with seed {options.resolve}")
        tell(
            "warning: random resolution inflates distances; "
            "without --resolve, tbr, rspr and hybridization treat polytomies as soft"
        )
