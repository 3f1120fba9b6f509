"""Two trees face to face, with a line for each row."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .layout import untangle
from .lettering import inches, with_fonts
from .looks import QUIET
from .panel import Panel
from .style import add_key, canvas

_NAME_SIZE = 10
#: An S from (0, 0) to (1, 1).
_CURVE = [(step / 16, (step / 16) ** 2 * (3 - step / 8)) for step in range(17)]


def _connect(axes: Axes, left: Panel, right: Panel, left_x: float, right_x: float) -> None:
    start, end = left_x + left.label_inches, right_x - right.label_inches
    left_rows, right_rows = left.layout.rows(), right.layout.rows()
    looks = {name: left.looks[leaf] for name, leaf in left.leaves.items()}
    names = sorted(looks, key=lambda name: looks[name] != QUIET)
    lines = []
    for name in names:
        here, there = left_rows[name], right_rows[name]
        curve = [(start + x * (end - start), here + y * (there - here)) for x, y in _CURVE]
        lines.append(
            [(left_x + left.reach[name], here), *curve, (right_x - right.reach[name], there)]
        )
    axes.add_collection(
        LineCollection(
            lines,
            colors=["#d4d4d4" if looks[name] == QUIET else looks[name].ink for name in names],
            linewidths=[left.size / (14 if looks[name] == QUIET else 9) for name in names],
            alpha=0.8,
        )
    )


def tanglegram(
    panels: Sequence[Panel],
    names: Sequence[str],
    title: str,
    notes: Sequence[str],
    key: Sequence[Line2D],
) -> Figure:
    left, right = panels
    untangle(left.layout, right.layout)
    rows = len(left.leaves)
    tree, gap = (1.9, 0.9) if rows <= 80 else (2.4, 1.6)
    names_inches = sum(inches(name, _NAME_SIZE) for name in names) + 0.5
    width = max(2 * tree + left.label_inches + right.label_inches + gap, names_inches)
    figure, axes = canvas(rows, width, title, notes, gap=22)
    left.draw(axes, 0, tree)
    right.draw(axes, width, width - tree)
    _connect(axes, left, right, tree, width - tree)
    for name, x, side in zip(names, (0, width), ("left", "right")):
        axes.annotate(
            name, (x, -1), (0, 3), textcoords="offset points", ha=side, size=_NAME_SIZE
        ).set_annotation_clip(False)
    add_key(figure, list({entry.get_label(): entry for entry in key}.values()))
    return with_fonts(figure)
