"""A distance matrix as a heat map."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from .._comparing.metrics import METRICS
from ..batch import DistanceMatrix
from ..batch.job import FAILED
from ..errors import OptionError
from .lettering import counted, shortened, with_fonts
from .sources import tree_groups
from .style import NEUTRAL, NOTE_SIZE, font_size, resolution_notes, set_heading

MOST_LABELS = 40
#: Larger matrices are thinned, so that each cell shown has a pixel.
MOST_SHOWN = 800
#: More boundaries would hide the cells.
MOST_FILES = 30
#: The colour scale has neither red nor grey.
FAILED_INK = "#e0242c"
_BOUNDED, _FAILED = 1, 2


def matrix_notes(matrix: DistanceMatrix) -> list[str]:
    """What a reader must know of how the distances were found."""
    notes = resolution_notes(matrix.resolved) + (["polytomies are soft"] if matrix.soft else [])
    least, most = matrix._overlap[:2]
    return notes + ([f"compared on {least} to {most} taxa"] if least < most else [])


def _flaws(matrix: DistanceMatrix, down: int, across: int) -> NDArray[np.int8]:
    """The worst flaw among the cells that each shown cell stands for, so thinning hides none."""
    bands = []
    for row in range(0, len(matrix.lower), down):
        lower, upper = matrix.lower[row : row + down], matrix.upper[row : row + down]
        worst = np.where((lower == FAILED).any(0), _FAILED, _BOUNDED * (lower != upper).any(0))
        bands.append(np.maximum.reduceat(worst, np.arange(0, len(worst), across)))
    return np.array(bands, np.int8)


def _label_side(axes: Axes, is_rows: bool, names: Sequence[str], files: Sequence[str]) -> bool:
    """Labels one side and marks its files. False if they are too many to mark."""
    runs = [(file, len(list(run))) for file, run in groupby(files)]
    is_marked = 1 < len(runs) <= MOST_FILES and len(runs) < len(names)
    ticks: Sequence[float] = range(0, len(names), -(-len(names) // MOST_LABELS))
    labels = shortened(names[int(tick)] for tick in ticks)
    angle = 0 if is_rows else 90
    if is_marked:
        ends = np.cumsum([size for _, size in runs]) - 0.5
        outline = [withStroke(linewidth=2.6, foreground="black")]
        for end in ends[:-1]:
            line = axes.axhline if is_rows else axes.axvline
            line(end, color="white", linewidth=1.2, path_effects=outline)
        if len(names) > MOST_LABELS:
            ticks = [end - size / 2 for end, (_, size) in zip(ends, runs)]
            labels = [f"{file} ({size:,})" for file, size in runs]
            room = min(size for _, size in runs) / len(names)
            angle = 90 - angle if max(map(len, labels)) < 70 * room else 0 if is_rows else 25
    axis = axes.yaxis if is_rows else axes.xaxis
    alignment: dict[str, Any] = (
        {"va": "center"} if is_rows else {"ha": "right"} if 0 < angle < 90 else {}
    )
    axis.set_ticks(ticks, labels, rotation=angle, fontsize=font_size(len(ticks)) - 1, **alignment)
    return not MOST_FILES < len(runs) < len(names)


def draw_matrix(matrix: DistanceMatrix, *, groups: Iterable[str] | None = None) -> Figure:
    """A heat map of the distances, with a line wherever one file's trees end.

    Pairs that could not be compared (NA) are red, and those with only bounds are grey.

    Args:
        matrix: A result of `distance_matrix`. Past 800 rows or columns, it is thinned evenly.
        groups: A label for each of `matrix.trees`, to use in place of its file.

    Returns:
        A matplotlib figure.

    Raises:
        OptionError: The matrix is empty, or there is not one group for each tree.

    Examples:
        >>> import phyloconvex as pc
        >>> matrix = pc.distance_matrix(["((a,b),(c,d));", "((a,c),(b,d));"])
        >>> pc.plot.draw_matrix(matrix).axes[0].get_title()
        'TBR distance'
    """
    if matrix.lower.size == 0:
        raise OptionError("cannot draw an empty matrix")
    files = tree_groups(matrix.trees, groups)
    rows, columns = matrix.lower.shape
    down, across = -(-rows // MOST_SHOWN), -(-columns // MOST_SHOWN)
    flaws = _flaws(matrix, down, across)
    values = np.ma.masked_where(flaws > 0, matrix.lower[::down, ::across])
    figure = Figure(figsize=(7.5, 6.5))
    axes = figure.add_subplot()
    extent = (-0.5, values.shape[1] * across - 0.5, values.shape[0] * down - 0.5, -0.5)
    image = axes.imshow(
        values,
        cmap=colormaps["viridis"],
        vmin=0,
        vmax=max(values.filled(0).max(), 1),
        aspect="auto",
        interpolation="none",
        extent=extent,
    )
    heading = METRICS[matrix.metric].heading
    figure.colorbar(image, ticks=MaxNLocator(integer=True), label=heading, shrink=0.6, pad=0.03)
    if flaws.any():
        axes.imshow(
            np.ma.masked_equal(flaws, 0),
            cmap=ListedColormap([NEUTRAL, FAILED_INK]),
            vmin=_BOUNDED,
            vmax=_FAILED,
            aspect="auto",
            interpolation="none",
            extent=extent,
            zorder=2.4,
        )
        kinds = ((_FAILED, FAILED_INK, "NA: not compared"), (_BOUNDED, NEUTRAL, "only bounds"))
        key = [Patch(color=ink, label=label) for flaw, ink, label in kinds if flaw in flaws]
        axes.legend(
            handles=key,
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            fontsize=NOTE_SIZE,
            frameon=False,
        )
    axes.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    marked = [
        _label_side(axes, True, matrix.names, files[:rows]),
        _label_side(axes, False, matrix.column_names, files[-columns:]),
    ]
    notes = [counted(rows, "tree", "trees") + f" against {columns:,}" * bool(matrix.other_names)]
    notes += matrix_notes(matrix)
    notes += [f"1 cell in {down * across:,} shown"] if down * across > 1 else []
    notes += [] if all(marked) else ["too many files to mark"]
    set_heading(axes, heading, notes)
    return with_fonts(figure)
