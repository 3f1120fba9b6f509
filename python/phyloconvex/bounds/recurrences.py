"""The bilinear maps that count legal matchings."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

from .._native import legality_step
from .numbers import Number

Entries = tuple[Number, ...]


class Recurrence(NamedTuple):
    """A tree's vector from those of its two branches, in either order. The entries of a tree's
    vector add up to at least its number of legal matchings.
    """

    combine: Callable[[Sequence[Number], Sequence[Number]], Entries]
    #: The vector of the empty tree.
    empty: Entries


def _paper_combine(left: Sequence[Number], right: Sequence[Number]) -> Entries:
    (a0, _, _, b1, e), (other_a0, _, _, other_b1, other_e) = left, right
    total, other_total = sum(left[:4]), sum(right[:4])
    b0 = b1 * other_e + e * other_b1
    return (
        (total + e) * (other_total + other_e) + -1 * b0,
        total * other_a0 + a0 * other_total,
        b0,
        a0 * other_e + e * other_a0,
        0,
    )


#: The paper's recurrence for (a0, a1, b0, b1, e).
PAPER_RECURRENCE = Recurrence(_paper_combine, (0, 0, 0, 0, 1))


def legal_recurrence(k: int) -> Recurrence:
    """The recurrence by which `Matchings(tree, legal=k)` counts, with an entry for each state."""
    states = [(False, 0, 0)]
    while True:
        steps = [
            (legality_step(k, x, y, marked), x, y)
            for x, y, marked in product(states, states, (False, True))
        ]
        found = {state for state, _, _ in steps if state is not None} - set(states)
        if not found:
            break
        states += sorted(found)
    terms = [
        [(states.index(x), states.index(y)) for result, x, y in steps if result == state]
        for state in states
    ]

    def combine(left: Sequence[Number], right: Sequence[Number]) -> Entries:
        return tuple(sum(left[x] * right[y] for x, y in pairs) for pairs in terms)

    return Recurrence(combine, (1, *[0] * (len(states) - 1)))
