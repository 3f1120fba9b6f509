"""What a picture calls its trees, and the files that they came from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from .. import _options
from ..batch.labels import file_of, numbered, qualified
from ..errors import OptionError
from ..tree import Tree
from .lettering import shortened

_LONGEST = 48


def tree_names(
    trees: Sequence[Tree], names: Iterable[str] | None, paths: Sequence[str | None] | None = None
) -> list[str]:
    """The names asked for, or else each tree's own name, its origin or its position."""
    if names is not None:
        chosen = _options.names(names)
        if len(chosen) != len(trees):
            raise OptionError(f"give a name for each of the {len(trees)} trees, not {len(chosen)}")
        return shortened(chosen, _LONGEST)
    files = paths or list(map(file_of, trees))
    labels = qualified(trees, files)
    # Positions say nothing if each tree is the first of its own file.
    if len(set(files)) > 1 and all(str(tree.origin).endswith(":1") for tree in trees):
        labels = [
            label if tree.name else str(label).removesuffix(":1")
            for tree, label in zip(trees, labels)
        ]
    labels = [
        None if (label or "").startswith(("<string>", "<stream>")) else label for label in labels
    ]
    return shortened(numbered(labels, "Tree "), _LONGEST)


def _files(trees: Sequence[Tree]) -> list[str]:
    """A tree keeps no folder, so two files of one name show only as positions that come again."""
    origins = Counter(tree.origin for tree in trees)
    repeated = {file_of(tree) for tree in trees if origins[tree.origin] > 1}
    runs: Counter[str] = Counter()
    last: dict[str, int] = {}
    files = []
    for tree in trees:
        file, _, position = (tree.origin or "").rpartition(":")
        if file in repeated and position.isdigit():
            runs[file] += int(position) <= last.get(file, 0)
            last[file] = int(position)
        files.append(f"{file}#{runs[file] + 1}" if runs[file] else file)
    return files


def tree_groups(trees: Sequence[Tree], groups: Iterable[str] | None) -> list[str]:
    """The group asked for, or else the file, of each tree."""
    chosen = _files(trees) if groups is None else _options.names(groups)
    if len(chosen) != len(trees):
        raise OptionError(f"give a group for each of the {len(trees)} trees, not {len(chosen)}")
    return shortened((group or "no file" for group in chosen), _LONGEST)
