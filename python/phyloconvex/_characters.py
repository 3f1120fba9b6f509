"""The forms in which users give a character."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral
from typing import Any

from . import _options
from ._native import Character
from .errors import TreeError
from .tree import Tree

#: A `Character`, blocks of names, a mapping from name to state, "a,b|c,d", or a row of labels.
CharacterLike = Character | Mapping[str, Hashable] | Iterable[Iterable[str]] | Iterable[int] | str

_NAME = re.compile(r"\s*(?:'((?:[^']|'')*)'\s*|([^,|]*))([,|]|\Z)")


def parse_blocks(text: str) -> list[list[str]]:
    """The inverse of `str(character)`."""
    blocks: list[list[str]] = [[]]
    for match in _NAME.finditer(text):
        quoted, plain, separator = match.groups()
        blocks[-1].append(plain.strip() if quoted is None else quoted.replace("''", "'"))
        if separator == "|":
            blocks.append([])
        if not separator:
            break
    return blocks


def as_blocks(blocks: Any) -> list[list[str]]:
    if isinstance(blocks, str):
        return parse_blocks(blocks)
    try:
        return [_options.names(block) for block in getattr(blocks, "blocks", blocks)]
    except TypeError:
        raise TreeError("expected blocks of taxon names, such as [['a', 'b'], ['c']]") from None


def _assignments(tree: Tree, character: Any) -> list[tuple[str, Hashable]]:
    if hasattr(character, "items"):
        return [(str(name), state) for name, state in character.items()]
    if isinstance(character, Iterable) and not isinstance(character, str):
        character = list(character.tolist() if hasattr(character, "tolist") else character)
        if character and isinstance(character[0], Integral):
            if len(character) != len(tree.taxa):
                raise TreeError(
                    f"a row needs {len(tree.taxa)} labels, one for each taxon, not {len(character)}"
                )
            return list(zip(tree.taxa, character))
    return [(name, number) for number, block in enumerate(as_blocks(character)) for name in block]


def number_states(tree: Tree, character: CharacterLike) -> tuple[list[int], list[Hashable]]:
    """A state number for each of the tree's taxa, and the state that each number stands for."""
    assignments = _assignments(tree, character)
    numbers: dict[Hashable, int] = {}
    row = [-1] * len(tree.taxa)
    for (name, state), taxon in zip(
        assignments, tree._native.positions([name for name, _ in assignments])
    ):
        if row[taxon] >= 0:
            raise TreeError(f"the character gives taxon {name!r} twice; give each taxon one state")
        row[taxon] = numbers.setdefault(state, len(numbers))
    if len(assignments) < len(row):
        missing = [repr(name) for name, number in zip(tree.taxa, row) if number < 0]
        listed = ", ".join(missing[:20]) + (
            f" and {len(missing) - 20} more" if len(missing) > 20 else ""
        )
        raise TreeError(f"the character gives no state to {listed}; add them, or restrict the tree")
    return row, list(numbers)
