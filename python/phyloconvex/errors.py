"""The package's exceptions and warnings."""

from __future__ import annotations

from typing import Any


class PhyloconvexError(Exception):
    """The base of all errors raised by this package.

    A file that cannot be opened raises Python's own `OSError`.
    """

    def __str__(self) -> str:
        # Further arguments are attributes, passed on so that the error pickles.
        return str(self.args[0]) if self.args else ""


class ParseError(PhyloconvexError, ValueError):
    """Malformed text where trees were expected. Also a `ValueError`.

    Args:
        message: What is wrong, and where.
        file: The name of the input.
        line: The line of the fault.
        column: The column of the fault.
        cut_off: Whether the text only ends too soon.

    Attributes:
        file: The name of the input, or empty if it is not known.
        line: The line of the fault, from 1, or `None` if it is not known.
        column: Its column, from 1, or `None`.
        cut_off: Whether the only fault is that the last tree is unfinished.
    """

    def __init__(
        self,
        message: str,
        file: str = "",
        line: int | None = None,
        column: int | None = None,
        cut_off: bool = False,
    ) -> None:
        super().__init__(message, file, line, column, cut_off)
        self.file, self.line, self.column, self.cut_off = file, line, column, cut_off


class TreeError(PhyloconvexError, ValueError):
    """A tree, pair of trees or character that the call cannot take. Also a `ValueError`.

    The causes are duplicate or differing taxa, a polytomy where binary trees are needed, no root,
    no supports, or a bad character or edge list.
    """


class OptionError(PhyloconvexError, ValueError):
    """An argument that makes no sense. Also a `ValueError`."""


class LimitError(PhyloconvexError, ValueError):
    """Input past a stated limit of size or memory. Also a `ValueError`."""


class CheckpointError(PhyloconvexError, ValueError):
    """A checkpoint that belongs to another run, or cannot be written. Also a `ValueError`."""


class InexactError(PhyloconvexError, ValueError):
    """Exact distances were asked of a result with only bounds, or errors. Also a `ValueError`."""


class MissingExtraError(PhyloconvexError, ImportError):
    """A feature whose optional dependency is not installed. Also an `ImportError`."""


class ClusterError(PhyloconvexError, RuntimeError):
    """A Dask cluster that was lost, or runs another phyloconvex version. Also a `RuntimeError`."""


class InternalError(PhyloconvexError):
    """A fault in phyloconvex itself, and not in its input. Please report it."""


class TimeLimitError(PhyloconvexError):
    """The time limit passed before a distance was proved.

    Args:
        message: The bounds, in words.
        result: The best witness found.

    Attributes:
        result: The best `AgreementForest` or `OptimalCharacter` found, with its proven bounds.
    """

    def __init__(self, message: str, result: Any) -> None:
        super().__init__(message, result)
        self.result = result


class PhyloconvexWarning(UserWarning):
    """Something that the user should know, though the call goes on.

    Among its causes are a rooted metric on a tree marked `[&U]`, inner edges of length zero, absent
    outgroup taxa, a dropped last tree, a forest search that falls back to a weaker method, and a
    parsimony search predicted to take over an hour. Each function lists its own.
    """
