"""What all pictures share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend_handler import HandlerBase
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from .._display import MOST_TREES_DRAWN
from ..errors import LimitError
from .lettering import printable

MOST_ROWS = 2000
#: Folding more would be slow.
MOST_TAXA = 100_000
#: About as many rows as a page holds.
PAGE_ROWS = 60
#: All are dark enough for text, and none is grey.
PALETTE = [
    "#cc3311",
    "#0072b2",
    "#00875f",
    "#c77c00",
    "#7b3fa0",
    "#d6338a",
    "#0099b0",
    "#8c510a",
    "#6b8e00",
    "#28308f",
]
NEUTRAL = "#b0b0b0"
QUIET_TEXT = "#707070"
NOTE_SIZE = 8
_HEADER_INCHES, _FOOTER_INCHES = 0.8, 0.55


def colour(number: int) -> str:
    return PALETTE[number % len(PALETTE)]


def font_size(rows: int) -> float:
    return 10 if rows <= 25 else 8 if rows <= 80 else 6 if rows <= 200 else 5


def row_inches(rows: int) -> float:
    return font_size(rows) * (1.7 if rows <= 25 else 1.3 if rows <= 200 else 1.1) / 72


def check_trees(trees: int) -> None:
    if trees > MOST_TREES_DRAWN:
        raise LimitError(
            f"a picture may have at most {MOST_TREES_DRAWN} trees, and this has {trees}; "
            "compare fewer"
        )


def check_taxa(taxa: int) -> None:
    if taxa > MOST_TAXA:
        raise LimitError(
            f"a picture may have at most {MOST_TAXA} taxa before folding, and this has {taxa}; "
            "restrict the trees"
        )


def check_rows(rows: int) -> None:
    if rows > MOST_ROWS:
        raise LimitError(
            f"a picture may have at most {MOST_ROWS} taxa or folded clades, and this has {rows}; "
            "restrict the trees"
        )


def set_heading(axes: Axes, title: str, notes: Sequence[str], gap: float = 6) -> None:
    """A title above a line of notes, which is `gap` points above the axes."""
    axes.set_title(printable(title), fontsize=12, y=1, pad=gap + 14 * bool(notes))
    if notes:
        axes.annotate(
            printable("; ".join(notes)),
            (0.5, 1),
            (0, gap),
            xycoords="axes fraction",
            textcoords="offset points",
            ha="center",
            fontsize=NOTE_SIZE,
            color=QUIET_TEXT,
        )


def resolution_notes(resolved: bool) -> list[str]:
    return ["polytomies resolved at random"] if resolved else []


def canvas(
    rows: int, width: float, title: str, notes: Sequence[str] = (), gap: float = 6
) -> tuple[Figure, Axes]:
    """Axes in which x is in inches and y counts rows of text downward."""
    check_rows(rows)
    body = (rows + 1) * row_inches(rows)
    height = _HEADER_INCHES + body + _FOOTER_INCHES
    figure = Figure(figsize=(width + 0.2, height))
    place = (0, _FOOTER_INCHES / height, 1, body / height)
    axes = figure.add_axes(place, xlim=(-0.1, width + 0.1), ylim=(rows, -1))
    axes.set_axis_off()
    set_heading(axes, title, notes, gap)
    return figure, axes


def key_line(label: str, ink: str = "black", **style: Any) -> Line2D:
    return Line2D([], [], color=ink, label=label, **style)


def key_mark(label: str, marker: str, ink: str = "black", **style: Any) -> Line2D:
    return key_line(label, ink, marker=marker, linestyle="none", **style)


class KeyColours(Line2D):
    """A legend's entry for several colours at once."""

    def __init__(self, label: str, count: int) -> None:
        super().__init__([], [], label=label)
        self.inks = PALETTE[: min(count, 4)]


class _Stripes(HandlerBase):
    def create_artists(self, *arguments: Any) -> list[Artist]:
        _, entry, _, _, width, height, _, transform = arguments
        step = width / max(len(entry.inks), 1)
        return [
            Rectangle((at * step, 0), step, height, facecolor=ink, transform=transform)
            for at, ink in enumerate(entry.inks)
        ]


def add_key(figure: Figure, entries: Sequence[Artist]) -> None:
    """A legend below a `canvas`."""
    if entries:
        figure.axes[0].legend(
            handles=list(entries),
            handler_map={KeyColours: _Stripes()},
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=3 if figure.get_figwidth() > 6 else 2,
            fontsize=NOTE_SIZE,
            frameon=False,
            borderaxespad=0,
        )
