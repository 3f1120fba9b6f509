"""Drives the core's reader of Newick, NEXUS, PACE, TNT and tab-separated text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from ... import _native
from ...errors import TreeError
from .entries import Entry, Reading, Refused


def read(texts: Iterable[str], reading: Reading) -> Iterator[Entry]:
    reader = _native.Reader(reading.name, reading.stem, reading.keep_ancestors)
    for text in chain(texts, [None]):
        if text is None:
            reader.close()
        else:
            reader.feed(text)
        while True:
            try:
                tree = reader.next_tree()
            except TreeError as error:
                yield Refused(reader.last_name, error.with_traceback(None))
                continue
            if notes := reader.take_notes():
                reading.notes.add(*notes)
            if tree is None:
                break
            yield tree
    reading.other_content = reader.other_content
