"""Where branching should give way to enumeration (section 3 of the paper)."""

from __future__ import annotations

from collections.abc import Callable
from math import log, sqrt

from ..errors import OptionError


def crossing(is_below: Callable[[float], bool], low: float, high: float) -> float:
    """The point between `low` and `high` at which `is_below` turns false."""
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if is_below(middle) else (low, middle)
    return middle


def tipping_point(branching_factor: float) -> tuple[float, float]:
    """The share c of the taxa at which the two phases cost the same, and the base of that cost.

    Branching costs `branching_factor ** (c * n)`. Enumeration costs as much as there are convex
    characters with at least c * n states.
    """
    if not 1 < branching_factor < 1e6:
        raise OptionError("the branching factor must be more than 1 and less than a million")
    commonest = 1 - 1 / sqrt(5)

    def characters_log(share: float) -> float:
        share = max(share, commonest)
        p = share / (2 - share)
        return -(2 - share) * (p * log(p) + (1 - p) * log(1 - p))

    share = crossing(lambda c: c * log(branching_factor) < characters_log(c), 0, 1)
    return share, branching_factor**share
