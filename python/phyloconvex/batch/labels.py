"""The labels of a matrix's rows and columns."""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import PurePath

from ..tree import Tree


def file_of(tree: Tree) -> str | None:
    """The name of the file that a tree was read from, without its folder."""
    return tree.origin.rpartition(":")[0] if tree.origin else None


def _shortest_endings(files: set[str]) -> dict[str, str]:
    """For each file, its name and as few folders as tell it from the others."""
    parts = {file: PurePath(file).parts for file in files}
    endings: dict[str, str] = {}
    for depth in range(1, max(map(len, parts.values())) + 1):
        counts = Counter(path[-depth:] for path in parts.values())
        for file, path in parts.items():
            if counts[path[-depth:]] == 1:
                endings.setdefault(file, PurePath(*path[-depth:]).as_posix())
    return {file: endings.get(file, os.path.basename(file)) for file in files}


def short_files(files: Sequence[str | None]) -> list[str]:
    """Each file with as few folders as tell it from the others, or "" where there is none."""
    known = set(filter(None, files))
    endings = _shortest_endings(known) if known else {}
    return [endings[file] if file else "" for file in files]


def qualified(trees: Sequence[Tree], files: Sequence[str | None]) -> list[str | None]:
    """Each tree's name or origin, with its file if a tree of another file has the same."""
    sharers: defaultdict[str | None, set[str]] = defaultdict(set)
    for tree, file in zip(trees, files):
        if file:
            sharers[tree.name or tree.origin].add(file)
    endings = {name: _shortest_endings(group) for name, group in sharers.items() if len(group) > 1}

    def label(tree: Tree, file: str | None) -> str | None:
        name = tree.name or tree.origin
        if not file or name is None or name not in endings:
            return name
        return f"{endings[name][file]}:{tree.name or name.rpartition(':')[2]}"

    return list(map(label, trees, files))


def numbered(labels: Sequence[str | None], stem: str) -> tuple[str, ...]:
    """Distinct labels: a missing one is its position, and a repeat is numbered."""
    names: dict[str, None] = {}
    repeats: Counter[str] = Counter()
    for position, label in enumerate(labels, 1):
        name = given = label or f"{stem}{position}"
        while name in names:
            repeats[given] += 1
            name = f"{given}#{repeats[given] + 1}"
        names[name] = None
    return tuple(names)
