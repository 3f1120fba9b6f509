"""Two trees face to face with a line for each row, or more trees side by side."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise, repeat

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
    return _finished(figure, axes, zip(names, (0, width), ("left", "right")), key)


def side_by_side(
    panels: Sequence[Panel],
    names: Sequence[str],
    title: str,
    notes: Sequence[str],
    key: Sequence[Line2D],
) -> Figure:
    """Each tree's rows are ordered to follow those of the one before it."""
    untangle(panels[0].layout, panels[1].layout)
    for before, panel in pairwise(panels[1:]):
        panel.layout.follow(before.layout.rows())
    tree, gap = 1.5, 0.25
    widths = (
        max(tree + panel.label_inches, inches(name, _NAME_SIZE)) + gap
        for panel, name in zip(panels, names)
    )
    *starts, width = accumulate(widths, initial=0.0)
    figure, axes = canvas(len(panels[0].leaves), width - gap, title, notes, gap=22)
    for panel, start in zip(panels, starts):
        panel.draw(axes, start, start + tree)
    return _finished(figure, axes, zip(names, starts, repeat("left")), key)


def _finished(
    figure: Figure, axes: Axes, names: Iterable[tuple[str, float, str]], key: Sequence[Line2D]
) -> Figure:
    for name, x, side in names:
        axes.annotate(
            name, (x, -1), (0, 3), textcoords="offset points", ha=side, size=_NAME_SIZE
        ).set_annotation_clip(False)
    add_key(figure, list({entry.get_label(): entry for entry in key}.values()))
    return with_fonts(figure)
