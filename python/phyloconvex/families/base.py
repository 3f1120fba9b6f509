"""What all families share: counting, indexing, slicing, sampling and streaming."""

from __future__ import annotations

import operator
import sys
from collections.abc import Iterator
from threading import RLock
from typing import TYPE_CHECKING, Any, Generic, SupportsIndex, TypeVar, overload

from .. import _native, _options, _stored
from ..errors import LimitError, OptionError, TreeError
from ..tree import Tree

if TYPE_CHECKING:
    from numpy.typing import NDArray

Item = TypeVar("Item")
SameFamily = TypeVar("SameFamily", bound="Family[Any]")

#: No cursor runs this far, so it stands for "to the end".
_ENDLESS = 2**64 - 1
_ITEM_BYTES = 100


def _length(ranks: range) -> int:
    """`len`, without its limit on size."""
    return (ranks[-1] - ranks[0]) // ranks.step + 1 if ranks else 0


class Family(Generic[Item]):
    """An ordered, exactly counted sequence that is never held in memory.

    It is the base of `ConvexCharacters` and `Matchings`. The order depends on how the tree is
    written and on the options, and stays the same in later releases.

    - `iter()`, `reversed()` and `family[i]` give items.
    - `family[i:j:k]` is a lazy family of the same class. Steps other than 1 unrank each item, and
        are slow.
    - `len()` works while the number fits in 63 bits; `count` always does.
    - `item in family` takes the same forms as `index`.

    Families, slices, iterators and items pickle. Counting keeps no tables, and listing from the
    start needs no big integers, so both reach larger trees than ranking and sampling do.

    Examples:
        >>> import phyloconvex as pc
        >>> family = pc.ConvexCharacters("((a,b),(c,d));")
        >>> family.count, family[3:8].count, family.index(family[5])
        (13, 5, 5)
        >>> "a,c|b,d" in family
        False
    """

    _native: _native.Family
    _kind: str
    _source: object
    _options: dict[str, Any]
    #: The ranks of a slice; None for the whole family, which can then be listed uncounted.
    _slice: range | None = None

    def _row(self, item: Any) -> list[int]:
        raise NotImplementedError

    def _dtype(self) -> str:
        raise NotImplementedError

    def _view(self: SameFamily, ranks: range | None) -> SameFamily:
        view = object.__new__(type(self))
        view.__dict__.update(self.__dict__, _slice=ranks)
        return view

    @property
    def _ranks(self) -> range:
        return range(self._native.count()) if self._slice is None else self._slice

    def _span(self) -> tuple[int, int] | None:
        """The first rank and the number of items, if they are consecutive."""
        if self._slice is None:
            return 0, _ENDLESS
        return (self._slice.start, min(self.count, _ENDLESS)) if self._slice.step == 1 else None

    @property
    def count(self) -> int:
        """The exact number of items."""
        return _length(self._ranks)

    def __len__(self) -> int:
        if self.count > sys.maxsize:
            raise OverflowError("this family has too many items for len(); use .count")
        return self.count

    def __bool__(self) -> bool:
        return bool(self._ranks)

    def __iter__(self) -> Iterator[Item]:
        span = self._span()
        return _Stepped(self) if span is None else _native.Items(self._native, *span, self)

    def __reversed__(self) -> Iterator[Item]:
        return iter(self[::-1])

    def _resume_items(self, taken: int) -> tuple[Any, ...]:
        return _stored.items, (_stored.VERSION, self[taken:])

    @overload
    def __getitem__(self, key: SupportsIndex) -> Item: ...
    @overload
    def __getitem__(self: SameFamily, key: slice) -> SameFamily: ...
    def __getitem__(self, key: SupportsIndex | slice) -> Any:
        if isinstance(key, slice):
            return self._view(self._ranks[key] or range(0))
        try:
            return self._native.get(self._ranks[operator.index(key)])
        except IndexError:
            raise IndexError("the index is outside the family; see .count") from None

    def index(self, item: object) -> int:
        """The position of an item.

        Args:
            item: An item or a row of a batch. A character may also be blocks of names, a mapping or
                text such as `"a,b|c"`, and a matching a list of edges.

        Returns:
            The `i`, from 0, for which `family[i]` is the item.

        Raises:
            OptionError: The item is not in the family. This is a `ValueError`, as for a list.
            TreeError: The item does not fit the family's taxa or edges. This is a `ValueError` too.
            LimitError: The tables for ranking would pass the family's memory limit.
        """
        rank = self._native.rank(self._row(item))
        if rank is None or (self._slice is not None and rank not in self._slice):
            raise OptionError("that item is not in this family")
        return rank if self._slice is None else self._slice.index(rank)

    def __contains__(self, item: object) -> bool:
        try:
            row = self._row(item)
        except TreeError:
            return False
        return self._native.contains(row) and (
            self._slice is None or self._native.rank(row) in self._slice
        )

    def sample(self, k: int, seed: int | None = None) -> list[Item]:
        """Independent, exactly uniform draws, so an item may come more than once.

        Args:
            k: The number of draws.
            seed: A seed gives the same draws on every platform. By default each call draws anew.

        Returns:
            The `k` items.

        Raises:
            OptionError: The family is empty, or `k` is negative.
            LimitError: The draws or their tables would pass the family's memory limit.

        Examples:
            >>> import phyloconvex as pc
            >>> family = pc.ConvexCharacters(pc.Tree.random(100, seed=1))
            >>> [pc.is_convex(family.tree, item) for item in family.sample(2, seed=1)]
            [True, True]
        """
        draws, ranks = _options.whole_number("k", k, 0), self._ranks
        if not ranks:
            raise OptionError("cannot sample from an empty family; loosen its constraints")
        limit = self._options["memory_limit"]
        if draws * (self._row_bytes + _ITEM_BYTES) > limit:
            raise LimitError(
                f"{draws} draws would pass the memory limit of {limit} bytes; "
                "draw fewer at a time, or raise memory_limit"
            )
        return self._native.sample(
            draws, _options.seed_number(seed), ranks.start, ranks.step, _length(ranks)
        )

    def batches(self, size: int = 65536) -> Iterator[NDArray[Any]]:
        """The items in order, as the rows of arrays, which is much faster than iterating.

        Args:
            size: The most rows in an array. Very wide rows come in smaller arrays, so that none
                passes the family's memory limit.

        Returns:
            An iterator over fresh 2-D arrays. A character's row is its `labels`, in the narrowest
                unsigned type, and a matching's is its `flags`, as `bool`.

        Examples:
            >>> import phyloconvex as pc
            >>> next(pc.ConvexCharacters("((a,b),(c,d));", min_taxa=2).batches()).tolist()
            [[0, 0, 2, 2], [0, 0, 0, 0]]
        """
        most = self._options["memory_limit"] // max(self._row_bytes, 1)
        return _Batches(self, max(min(_options.whole_number("size", size, 1), most), 1))

    @property
    def _row_bytes(self) -> int:
        return self._native.width * self._native.entry_bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _stored.family, (
            _stored.VERSION,
            self._kind,
            self._source,
            self._options,
            self._slice,
        )

    def __repr__(self) -> str:
        source = (
            repr(self._source)
            if isinstance(self._source, Tree)
            else f"<{self._native.width} edges>"
        )
        options = "".join(
            f", {name}={value!r}" for name, value in self._options.items() if name != "memory_limit"
        )
        whole = f"{type(self).__name__}({source}{options})"
        if self._slice is None:
            return whole
        ends = (self._slice.start, self._slice.stop, self._slice.step)
        return f"{whole}[{':'.join(str(end) if end.bit_length() < 200 else '...' for end in ends)}]"


class _Stepped(Generic[Item]):
    """Iterates over a slice with a step, unranking each item."""

    def __init__(self, family: Family[Item]) -> None:
        self._family, self._taken, self._lock = family, 0, RLock()

    def __iter__(self) -> Iterator[Item]:
        return self

    def __next__(self) -> Item:
        with self._lock:
            if self._taken == self._family.count:
                raise StopIteration
            item = self._family[self._taken]
            self._taken += 1
            return item

    def __reduce__(self) -> tuple[Any, ...]:
        return self._family._resume_items(self._taken)


def _keep_pages_of_two(batch_bytes: int) -> None:
    """Saves each later stream from getting fresh pages, which are slower to get than to fill.

    A loop holds two batches at once. glibc hands them back to the system at its end, unless it has
    seen a block of that size freed. It learns nothing from one of over 32 MB.
    """
    import numpy as np

    if batch_bytes < 1 << 24:
        np.empty(2 * batch_bytes, np.uint8)


class _Batches:
    def __init__(self, family: Family[Any], size: int) -> None:
        self._family, self._size, self._taken = family, size, 0
        self._cursor: _native.Cursor | None = None
        self._lock = RLock()

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return self

    def __next__(self) -> NDArray[Any]:
        with self._lock:
            return self._fill()

    def _fill(self) -> NDArray[Any]:
        import numpy as np

        family = self._family
        # Held locally while it fills, so that after Ctrl-C a new one starts at the right row.
        cursor, self._cursor = self._cursor, None
        if cursor is None:
            rest = family[self._taken :] if self._taken else family
            if span := rest._span():
                cursor = _native.Cursor(family._native, *span)
                _keep_pages_of_two(min(self._size, cursor.left) * family._row_bytes)
        # A last batch gets no more memory than it needs.
        size = self._size if cursor is None else min(self._size, cursor.left)
        rows = np.empty((size, family._native.width), family._dtype())
        flat = rows.reshape(-1).view(np.uint8)
        if cursor is not None:
            count = cursor.fill(flat, size)
        else:
            ranks = rest._ranks[: self._size]
            count = len(ranks)
            for index, rank in enumerate(ranks):
                _native.Cursor(family._native, rank, 1).fill(flat[index * family._row_bytes :], 1)
        self._cursor, self._taken = cursor, self._taken + count
        if count == 0:
            raise StopIteration
        return rows if count == size else rows[:count]

    def __reduce__(self) -> tuple[Any, ...]:
        return _stored.batches, (_stored.VERSION, self._family[self._taken :], self._size)
