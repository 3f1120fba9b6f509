"""Restates the library's messages with flags in the place of Python names.

Messages hold the user's names of taxa, trees and files, not always in quotes. So no rule looks
for a word on its own: each matches the library's closing advice up to the very end of a message,
or its opening words from the very start, where the user's text does not stand.
"""

from __future__ import annotations

import re

from ..errors import OptionError
from .common import Options

#: The ends of messages, as written here and with `{}` for a number, and what replaces them.
#: Where a message has two of them, the later one is replaced first.
_ENDINGS = {
    # Names
    ", or compare the shared taxa with common_taxa=True (--common-taxa)": (
        ", or compare the shared taxa with --common-taxa"
    ),
    "Match them with ignore_case=True (--ignore-case), or rename them with renamed (--rename)": (
        "Match them with --ignore-case, or rename them with --rename"
    ),
    "Rename them with renamed (--rename)": "Rename them with --rename",
    "more pairs, for which see .taxa (--format jsonl)": "more pairs, for which see --format jsonl",
    # Roots
    "Root it with rooted_on(outgroup) (--outgroup), as_rooted() (--root-at written) or "
    "rooted_at_midpoint() (--root-at midpoint); pass it second with best_root=True "
    "(--root-at best); or use an unrooted metric": (
        "Root it with --outgroup, --root-at written or --root-at midpoint; give it second with "
        "--root-at best; or use an unrooted metric"
    ),
    "Root it with rooted_on(outgroup) (--outgroup), as_rooted() (--root-at written) or "
    "rooted_at_midpoint() (--root-at midpoint)": (
        "Root it with --outgroup, --root-at written or --root-at midpoint"
    ),
    "as given; leave out best_root (--root-at best)": (
        "as given; leave out --root-at best, and use --outgroup or another --root-at"
    ),
    "Root it with rooted_on(outgroup) (--outgroup) or as_rooted() (--root-at written)": (
        "Root it with --outgroup or --root-at written"
    ),
    "root it with rooted_on(outgroup) (--outgroup) or as_rooted() (--root-at written), "
    "or use an unrooted metric": (
        "root it with --outgroup or --root-at written, or use an unrooted metric"
    ),
    "use rspr, or leave out best_root (--root-at best)": (
        "use --metric rspr, or leave out --root-at best"
    ),
    "cannot find best_root (--root-at best); use auto": (
        "cannot be used with --root-at best; use --method auto"
    ),
    "use the default method with best_root (--root-at best)": (
        "use --method auto with --root-at best"
    ),
    # Polytomies
    "at random with resolved(seed=...) (--resolve SEED)": "at random with --resolve SEED",
    "of them with collapsed(length={}) (--collapse-length {})": (
        "of them with --collapse-length {1}"
    ),
    "leave out length= (--collapse-length), or collapse only the other trees (--collapse-in)": (
        "leave out --collapse-length, or collapse only the other trees with --collapse-in"
    ),
    "leave out support= (--collapse-support), collapse by length= (--collapse-length), "
    "or collapse only the other trees (--collapse-in)": (
        "leave out --collapse-support, use --collapse-length, "
        "or collapse only the other trees with --collapse-in"
    ),
    "make support_field= (--support-field) at most {}, or leave it out to use the last": (
        "make --support-field at most {0}, or leave it out to use the last"
    ),
    # No flag does this.
    ", or say that they are percentages with full_support=100": "",
    "as in support={} (--collapse-support {})": "as in --collapse-support {1}",
    # Reading and writing
    "before it with drop_cut_off=True (--drop-cut-off)": "before it with --drop-cut-off",
    "by reading the file with sampled_ancestors=True (--sampled-ancestors)": (
        "with --sampled-ancestors"
    ),
    "; give the right encoding (--encoding)": "; give the right one with --encoding",
    "bytes; stream them with iter_trees, or raise memory_limit": "bytes; thin the sample",
    "thin the sample, or stream pairs with solve_pairs": (
        "thin the sample, or compare it in parts with --against"
    ),
    "a tskit tree sequence; load it with tskit and pass its trees": (
        "a tskit tree sequence; write its trees as Newick with tskit"
    ),
    ", or give format (--format)": ", or give --format",
    "needs a square matrix; leave out others (--against)": (
        "needs a square matrix; leave out --against"
    ),
    # Methods and limits
    '; use method="auto"': "; use --method auto",
    "characters; pass states=2 (--metric mp2)": "characters; use --metric mp2",
    "; pass time_limit (--time-limit) to get a witness and bounds": (
        "; give --time-limit to get a witness and bounds"
    ),
    ", or pass time_limit (--time-limit) to get a witness and bounds": (
        ", or give --time-limit to get a witness and bounds"
    ),
    "; raise memory_limit (--memory-limit)": "; raise --memory-limit",
    "; pass time_limit (--time-limit) to get them, raise memory_limit (--memory-limit), "
    "or, if edges were collapsed, collapse fewer": (
        "; give --time-limit to get them, raise --memory-limit, "
        "or, if edges were collapsed, collapse fewer"
    ),
    "; raise memory_limit (--memory-limit), or collapse fewer edges": (
        "; raise --memory-limit, or collapse fewer edges"
    ),
    "the original time_limit (--time-limit), which upgrades this version 1 file, "
    "and then with any other": (
        "the original --time-limit, which upgrades this version 1 file, and then with any other"
    ),
    "; raise memory_limit (--memory-limit), loosen the constraints or use a smaller tree": (
        "; raise --memory-limit, loosen the constraints or use a smaller tree"
    ),
    "draw fewer at a time, or raise memory_limit": "lower --number, or raise --memory-limit",
}

#: The starts of messages, and what replaces them.
_OPENINGS = {
    "common_taxa (--common-taxa) leaves out names": "--common-taxa leaves out names",
    "memory_limit is too small for trees": "--memory-limit is too small for trees",
    "memory_limit, in bytes, must be": "--memory-limit, in bytes, must be",
    "the rate must be more than": "--rate must be more than",
    "states, if not a range, must be": "--states must be",
    "support (--collapse-support) must be": "--collapse-support must be",
    "length (--collapse-length) must be": "--collapse-length must be",
    'legal needs method="matchings"': "--legal needs --method matchings",
    'tipping_point must be between 0 and 1, and needs method="hybrid"': (
        "--tipping-point must be between 0 and 1, and needs --method hybrid"
    ),
}

#: What the checks in `_options` and their like say of an argument that is out of range.
_OUT_OF_RANGE = re.compile(
    r"(\w+)( must be (?:at (?:least|most) \d+|a (?:whole )?number .*, not \S+))"
)
_NUMBER = r"([-+.\de]+)"
#: Advice that may follow other advice, once it has been restated.
_SEQUEL = (
    r"(?=(?:, or compare the shared taxa with --common-taxa"
    r"|, or give --time-limit to get a witness and bounds)?\Z)"
)


def _flag_of(argument: str, options: Options) -> str | None:
    """The flag whose value was passed as `argument`. Some arguments have one of two."""
    if argument == "k":
        return "--number" if "number" in options else "--legal"
    if argument == "seed" and not 0 <= (getattr(options, "resolve", None) or 0) < 2**64:
        return "--resolve"
    if argument == "burnin" and _is_burnin(options.burnin):
        return "--against-burnin"
    return f"--{argument.replace('_', '-')}" if argument in options else None


def _is_burnin(value: float) -> bool:
    return 0 <= value < (2**63 if isinstance(value, int) else 1)


def with_flags(message: str) -> str:
    """A message of the library, as a user of the command line should read it."""
    for opening, restated in _OPENINGS.items():
        # A file's name also opens messages, but a colon or comma follows it.
        if re.match(rf"{re.escape(opening)}(?![:,])", message):
            message = restated + message[len(opening) :]
    for ending, restated in _ENDINGS.items():
        pattern = _NUMBER.join(map(re.escape, ending.split("{}"))) + _SEQUEL
        if found := re.search(pattern, message):
            advice = restated.format(*found.groups())
            message = message[: found.start()] + advice + message[found.end() :]
    return message


def of_error(error: Exception, options: Options) -> str:
    """Like `with_flags`, and it also names the flag whose value was out of range."""
    found = _OUT_OF_RANGE.fullmatch(str(error)) if isinstance(error, OptionError) else None
    if found and (flag := _flag_of(found[1], options)):
        return flag + found[2]
    return with_flags(str(error))
