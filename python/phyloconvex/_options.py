"""Checks on the arguments that many functions share."""

from __future__ import annotations

import operator
import os
import sys
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any, Literal

from .errors import MissingExtraError, OptionError, PhyloconvexWarning

Legality = int | Literal["full"]
MOST_THREADS = 1024
LEAST_MEMORY_LIMIT = 1 << 16
#: By default a forest's solver may take this much for each thread, and for at least two.
BYTES_PER_THREAD = 1_000_000_000


def warn(message: str) -> None:
    """Gives a `PhyloconvexWarning` at the line of the user's code that led here."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, PhyloconvexWarning, stacklevel=level)


def flag(name: str, value: object) -> bool:
    if isinstance(value, str):
        warn(f"{name} takes True or False, and the text {value!r} counts as {bool(value)}")
    return bool(value)


def whole_number(name: str, value: Any, least: int, most: int = 2**63 - 1) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise OptionError(f"{name} must be a whole number, not {value!r}") from None
    if not least <= number <= most:
        raise OptionError(
            f"{name} must be at least {least}"
            if number < least
            else f"{name} must be at most {most}"
        )
    return number


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    if value not in choices:
        raise OptionError(f"unknown {name} {value!r}; use one of {', '.join(map(str, choices))}")


def check_rules(rules: Iterable[str] | None, known: Collection[str]) -> list[str] | None:
    chosen = None if rules is None else names(rules)
    for rule in chosen or ():
        check_choice("reduction", rule, known)
    return chosen


def names(value: str | Iterable[str]) -> list[str]:
    """A lone string is one name, not its letters."""
    return [value] if isinstance(value, str) else [str(name) for name in value]


def seed_number(seed: int | None) -> int:
    if seed is None:
        return int.from_bytes(os.urandom(8), "little")
    return whole_number("seed", seed, 0, 2**64 - 1)


def legality(legal: Legality) -> int | None:
    """`None` is full legality."""
    if legal == "full":
        return None
    if isinstance(legal, str):
        raise OptionError(f'legal must be a whole number or "full", not {legal!r}')
    return min(whole_number("legal", legal, 0), 2**31)


def thread_count(threads: int | None) -> int:
    if threads is not None:
        return whole_number("threads", threads, 1, MOST_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def memory(memory_limit: int | None, threads: int) -> int:
    """The bytes for the solvers of all threads together."""
    if memory_limit is None:
        return BYTES_PER_THREAD * max(threads, 2)
    return whole_number("memory_limit, in bytes,", memory_limit, LEAST_MEMORY_LIMIT)


def seconds(time_limit: object) -> float | None:
    if time_limit is None:
        return None
    if not isinstance(time_limit, Real) or not float(time_limit) >= 0:
        raise OptionError(f"time_limit must be a number of seconds, 0 or more, not {time_limit!r}")
    return float(time_limit)


@contextmanager
def optional_import(install: str) -> Iterator[None]:
    """Turns a failed import into an error that says what to install."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f"this needs {error.name}; install it with: pip install {install}"
        ) from error
