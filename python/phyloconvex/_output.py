"""Care in writing files."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress


def as_spreadsheet_text(name: str) -> str:
    """A name that a spreadsheet would run as a formula gets an apostrophe in front."""
    return "'" + name if name.lstrip().startswith(("=", "+", "-", "@")) else name


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[str]:
    """A path to write to, which replaces `path` in one step if all goes well."""
    if os.path.exists(path) and not os.path.isfile(path):
        yield os.fspath(path)  # A pipe or a device must not be replaced.
        return
    target = os.path.realpath(path)
    temporary = f"{target}.{os.urandom(4).hex()}.tmp"
    try:
        yield temporary
        with open(temporary, "rb+") as written:
            os.fsync(written.fileno())
        if os.path.exists(target):
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
    finally:
        with suppress(OSError):
            os.remove(temporary)
