"""One tree with its names, as a piece of a picture."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from .folding import Folded
from .layout import Layout, States
from .lettering import inches, shortened
from .looks import QUIET, Look
from .style import QUIET_TEXT, font_size, key_line, key_mark

Point = tuple[float, float]
_TRIANGLE_INCHES = 0.22
_STEM_INCHES = 0.12
_SPACE_INCHES = 0.05


def tag_inches(tag: str, size: float) -> float:
    return inches(f"{tag}n", 0.8 * size)


def draw_tag(axes: Axes, point: Point, look: Look, size: float) -> None:
    box = {"boxstyle": "round,pad=0.16,rounding_size=0.4", "color": look.ink, "linewidth": 0}
    axes.text(
        *point,
        look.tag,
        color="white",
        size=0.8 * size,
        ha="center",
        va="center_baseline",
        bbox=box,
    )


class Panel:
    """A folded tree whose nodes have states. `layout` may be reordered until it is drawn.

    `states`, `crossed`, `dotted` and `dashed` number the nodes as before folding, and the last
    three mean the edge above a node. The rows in `blank` get no label.
    """

    def __init__(
        self,
        tree: Folded,
        states: States,
        looks: Mapping[Hashable, Look],
        crossed: Collection[int] = (),
        dotted: Collection[int] = (),
        dashed: Collection[int] = (),
        blank: Collection[str] = (),
    ) -> None:
        self.tree, self.layout = tree, Layout(tree)
        self.looks = [looks.get(states[node], QUIET) for node in tree.nodes]
        self._crossed = [at for at, node in enumerate(tree.nodes) if node in crossed]
        self._dotted = {at for at, node in enumerate(tree.nodes) if node in dotted}
        self._dashed = {at for at, node in enumerate(tree.nodes) if node in dashed}
        self.size = font_size(len(tree.taxa))
        #: The leaf of each row that has a label.
        self.leaves = {
            name: leaf for name, leaf in zip(tree.taxa, tree.leaves) if name not in blank
        }
        self._labels = {
            name: text + (f" + {tree.sizes[name] - 1:,} more" if tree.sizes[name] > 1 else "")
            for name, text in zip(self.leaves, shortened(self.leaves))
        }
        tags = {self.looks[leaf].tag for leaf in self.leaves.values()} - {""}
        self._tag_inches = max((tag_inches(tag, self.size) for tag in tags), default=0)
        self._indent = _SPACE_INCHES + (self._tag_inches + _SPACE_INCHES / 2 if tags else 0)
        #: How far past the leaves each row's label ends.
        self.reach = {
            name: self._indent + inches(label, self.size) + _SPACE_INCHES
            for name, label in self._labels.items()
        }
        self.label_inches = max(self.reach.values())
        self._is_folded = max(tree.sizes.values()) > 1

    def draw(
        self, axes: Axes, root_x: float, leaf_x: float, depths: Sequence[float] | None = None
    ) -> list[Point]:
        """Draws it facing either way, and returns each node's place. Depths run from 0 to 1."""
        way = 1 if leaf_x > root_x else -1
        start = root_x + way * _STEM_INCHES
        end = leaf_x - way * _TRIANGLE_INCHES * self._is_folded
        points = [
            (start + (depth if depths is None else depths[node]) * (end - start), row)
            for node, (depth, row) in enumerate(self.layout.positions())
        ]
        for name, leaf in self.leaves.items():
            if self.tree.sizes[name] == 1:
                points[leaf] = leaf_x, points[leaf][1]
            else:
                self._draw_triangle(axes, name, points[leaf], leaf_x)
            self._draw_label(axes, name, (leaf_x, points[leaf][1]), way)
        self._draw_edges(axes, points, root_x)
        return points

    def _draw_edges(self, axes: Axes, points: list[Point], root_x: float) -> None:
        strokes: list[tuple[list[Point], Look, str]] = []
        starts = [root_x if above is None else points[above][0] for above in self.tree.parents]
        for node, parent in enumerate(self.tree.parents):
            corner = starts[node], points[node][1]
            style = "--" if node in self._dashed else "-"
            if parent is not None:
                strokes.append(([points[parent], corner], self.looks[parent], style))
            style = ":" if node in self._dotted else style
            strokes.append(([corner, points[node]], self.looks[node], style))
        strokes.sort(key=lambda stroke: stroke[1] != QUIET)
        axes.add_collection(
            LineCollection(
                [ends for ends, _, _ in strokes],
                colors=[look.ink for _, look, _ in strokes],
                linewidths=[self.size / (9 if look == QUIET else 5.5) for _, look, _ in strokes],
                linestyles=[(0, (0.1, 1.9)) if style == ":" else style for _, _, style in strokes],
                capstyle="round",
            )
        )
        axes.plot(
            [(starts[node] + points[node][0]) / 2 for node in self._crossed],
            [points[node][1] for node in self._crossed],
            "x",
            color="black",
            markersize=0.6 * self.size,
            markeredgewidth=self.size / 7,
        )

    def _draw_triangle(self, axes: Axes, name: str, apex: Point, base_x: float) -> None:
        ink = self.looks[self.leaves[name]].ink
        corners = [apex, (base_x, apex[1] - 0.38), (base_x, apex[1] + 0.38)]
        fill = "white" if name in self.tree.grades else ink
        axes.add_artist(Polygon(corners, facecolor=fill, edgecolor=ink, linewidth=self.size / 10))

    def _draw_label(self, axes: Axes, name: str, tip: Point, way: int) -> None:
        look, (x, row) = self.looks[self.leaves[name]], tip
        if look.tag:
            draw_tag(axes, (x + way * (_SPACE_INCHES + self._tag_inches) / 2, row), look, self.size)
        axes.text(
            x + way * self._indent,
            row,
            self._labels[name],
            color=QUIET_TEXT if look == QUIET else look.ink,
            size=self.size,
            ha="left" if way > 0 else "right",
            va="center_baseline",
        )

    def key(self, cross: str = "") -> list[Line2D]:
        """The legend's entries for the marks that it uses. `cross` says what a cross means."""
        folded = {name for name, size in self.tree.sizes.items() if size > 1}
        grades = self.tree.grades
        entries = [
            (self._crossed, key_mark(cross, "x")),
            (folded - grades, key_mark("folded clade", "<", QUIET_TEXT)),
            (grades, key_mark("folded neighbouring branches", "<", QUIET_TEXT, fillstyle="none")),
            (self._dotted, key_line("resolves a soft polytomy", QUIET_TEXT, linestyle=":")),
        ]
        return [entry for is_used, entry in entries if is_used]
