"""Names as text: shortened where they must be, and in fonts that have their characters."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from statistics import median_low
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from .. import _options
from ..batch.labels import numbered

#: Keeps `$` in a name from being read as mathematics.
PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
#: Names up to the first length are never shortened, and those past the second always are.
NAME_LENGTHS = (32, 80)
_MOST_LISTED = 5


def printable(name: object) -> str:
    """Control characters are not allowed in SVG."""
    return re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", str(name))


def shortened(names: Iterable[object], longest: int | None = None) -> list[str]:
    """Names much longer than the rest lose their middle. Any that become alike are numbered."""
    texts = list(map(printable, names))
    if longest is None:
        usual = median_low(map(len, texts or [""]))
        longest = min(max(NAME_LENGTHS[0], usual * 3 // 2), NAME_LENGTHS[1])
    tail = longest // 3
    long = list(dict.fromkeys(text for text in texts if len(text) > longest))
    short = numbered([f"{text[: longest - tail - 1]}…{text[-tail:]}" for text in long], "")
    replacements = dict(zip(long, short))
    return [replacements.get(text, text) for text in texts]


def counted(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"


@cache
def _characters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


@cache
def _installed_families() -> dict[str, str]:
    """Each family's file, with sans-serif families first."""
    # Matplotlib's own list is cached on disk, and lacks the fonts installed since.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(path)
    # Last Resort has a box for every character, and the TeX fonts have encodings of their own.
    usable = (
        font
        for font in fontManager.ttflist
        if font.style == "normal" and not re.match(r"\.?Last ?Resort|cm\w+10|STIXNon", font.name)
    )
    files: dict[str, str] = {}
    for font in sorted(usable, key=lambda f: (f.weight != 400, "Sans" not in f.name, f.name)):
        files.setdefault(font.name, font.fname)
    return files


@cache
def _family_with(character: str) -> str | None:
    files = _installed_families()
    return next((name for name in files if ord(character) in _characters(files[name])), None)


def _fallbacks(text: str) -> dict[str, str | None]:
    """For each character that the default font lacks, an installed family that has it."""
    if text.isascii():
        return {}
    known = _characters(font_manager.findfont(FontProperties()))
    return {
        letter: _family_with(letter)
        for letter in text
        if ord(letter) not in known and letter != "\n"
    }


def _families(text: str) -> list[str]:
    return [*rcParams["font.family"], *dict.fromkeys(filter(None, _fallbacks(text).values()))]


@contextmanager
def glyph_warnings_silenced() -> Iterator[None]:
    """Matplotlib warns for each character, each time that it measures or draws it."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ |Matplotlib currently does not support")
        yield


def inches(text: str, size: float) -> float:
    """The width of a line of text."""
    font = FontProperties(family=_families(text), size=size)
    with glyph_warnings_silenced():
        return text_to_path.get_text_width_height_descent(text, font, False)[0] / 72


def with_fonts(figure: Figure) -> Figure:
    """Makes all text plain, and gives it the installed fonts that it needs."""
    for text in figure.findobj(Text):
        text.set(**PLAIN_TEXT)
        if not text.get_text().isascii():
            text.set_fontfamily(_families(text.get_text()))
    return figure


def warn_of_missing_glyphs(figure: Figure) -> None:
    fallbacks = _fallbacks("".join(text.get_text() for text in figure.findobj(Text)))
    missing = [f"{one} (U+{ord(one):04X})" for one, family in fallbacks.items() if not family]
    if missing:
        more = f" and {len(missing) - _MOST_LISTED} more" if len(missing) > _MOST_LISTED else ""
        _options.warn(
            f"no installed font has {', '.join(missing[:_MOST_LISTED])}{more}, so the picture has "
            "boxes in their place; install a font that has them, such as one of the Noto family, "
            "or save it as SVG, which leaves the fonts to the viewer"
        )
