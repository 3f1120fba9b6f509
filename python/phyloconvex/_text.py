"""From a file of any encoding, compressed or not, to pieces of text."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Any

from .errors import OptionError, ParseError

Source = str | os.PathLike[str] | IO[str] | IO[bytes]

PIECE_BYTES = 1 << 18
_FALLBACK = "phyloconvex-windows-1252"
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error(_FALLBACK, _as_windows_1252)


class _Rewound(io.RawIOBase):
    """A stream with its first bytes put back, since a pipe cannot seek."""

    def __init__(self, head: bytes, stream: Any) -> None:
        self._head, self._read = head, getattr(stream, "read1", stream.read)

    def read(self, size: int = PIECE_BYTES) -> bytes:
        piece, self._head = self._head[:size], self._head[size:]
        return piece or self._read(size)


def source_name(source: Source) -> str:
    name = (
        os.fspath(source)
        if isinstance(source, (str, os.PathLike))
        else getattr(source, "name", None)
    )
    if not isinstance(name, str):
        return "<stream>"
    return "<stdin>" if name == "-" else name.encode(errors="replace").decode()


def _decoder(head: bytes, encoding: str | None) -> codecs.IncrementalDecoder:
    if encoding is None:
        encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if encoding is None and len(head) == 4 and head.count(0) in (1, 2):
        encoding = "utf-16-be" if head[0] == 0 else "utf-16-le"
    try:
        return codecs.getincrementaldecoder(encoding or "utf-8")(
            "strict" if encoding else _FALLBACK
        )
    except LookupError:
        raise OptionError(f"unknown encoding {encoding!r}") from None


def pieces(source: Source, encoding: str | None) -> Iterator[str]:
    """The text of a path, of "-" (standard input) or of an open file."""
    with ExitStack() as opened:
        stream: Any = source
        if isinstance(source, (str, os.PathLike)):
            stream = (
                getattr(sys.stdin, "buffer", sys.stdin)
                if source == "-"
                else opened.enter_context(open(source, "rb"))
            )
        elif not hasattr(source, "read"):
            raise OptionError(f"expected a path or an open file, not {type(source).__name__}")
        try:
            head = stream.read(4)
            if isinstance(head, str):
                yield head
                yield from iter(lambda: stream.read(PIECE_BYTES), "")
                return
            if head.startswith(b"\x1f\x8b"):
                stream = opened.enter_context(
                    gzip.GzipFile(fileobj=_Rewound(head, stream), mode="rb")
                )
                head = stream.read(4)
            decoder, rewound = _decoder(head, encoding), _Rewound(head, stream)
            while piece := rewound.read():
                yield decoder.decode(piece)
            yield decoder.decode(b"", True)
        except UnicodeError as error:
            name = source_name(source)
            raise ParseError(
                f"{name}: {error}; give the right encoding (--encoding)", name
            ) from None
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            name = source_name(source)
            message = f"{name}: the gzip data is damaged or cut off ({error}); copy the file again"
            raise ParseError(message, name, cut_off=isinstance(error, EOFError)) from None
