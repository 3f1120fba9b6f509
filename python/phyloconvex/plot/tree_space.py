"""Trees as points in a plane, by classical multidimensional scaling."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from numpy.typing import NDArray

from .._comparing.metrics import METRICS
from ..batch import DistanceMatrix
from ..batch.job import FAILED
from ..errors import InexactError, OptionError
from .heat_map import MOST_FILES, matrix_notes
from .lettering import counted, with_fonts
from .sources import tree_groups
from .style import NOTE_SIZE, colour, key_mark, set_heading

#: Scaling takes cubic time, so larger samples are thinned to about this many trees.
MOST_POINTS = 2500
#: Their number has no factor in common with that of the colours, so no two files look alike.
_MARKERS = "o^sDvPX"
_LARGEST_AREA = 900

Floats = NDArray[np.float64]


def classical_scaling(distances: NDArray[np.int32]) -> tuple[Floats, Floats]:
    """Two coordinates for each point, and each axis's share of the positive eigenvalues."""
    squares = np.square(distances, dtype=float)
    means = squares.mean(axis=0)
    values, vectors = np.linalg.eigh((means + means[:, None] - squares - means.mean()) / 2)
    values = np.where(values > 1e-9 * values[-1], values, 0)
    points, shares = np.zeros((len(values), 2)), np.zeros(2)
    for axis, (value, vector) in enumerate(zip(values[:-3:-1], vectors.T[:-3:-1])):
        # An eigenvector's sign is arbitrary; this fixes it.
        points[:, axis] = vector * np.sqrt(value) * np.sign(vector[np.abs(vector).argmax()])
        shares[axis] = value and value / values.sum()
    return points, shares


def _exact_distances(matrix: DistanceMatrix, shown: list[int]) -> NDArray[np.int32]:
    cells = np.ix_(shown, shown)
    lower = matrix.lower[cells]
    if (lower == FAILED).any():
        row, column = np.argwhere(lower == FAILED)[0]
        raise InexactError(
            "a scatter needs every distance, and some pairs could not be compared; leave out "
            f"their trees, or draw the heat map. {matrix.error(shown[row], shown[column])}"
        )
    if (lower != matrix.upper[cells]).any():
        raise InexactError(
            "a scatter needs exact distances, and some pairs have only bounds; "
            "raise the time limit, or draw the heat map"
        )
    return lower


def draw_tree_space(matrix: DistanceMatrix, *, groups: Iterable[str] | None = None) -> Figure:
    """A scatter of the trees by classical multidimensional scaling (MDS), coloured by file.

    Runs that sample the same trees overlap. A file's trees that fall on one spot share a mark,
    whose area grows with their number. Each axis gives its share of the positive eigenvalues.

    Args:
        matrix: A square result of `distance_matrix`. The trees in its `tree_errors` are left out,
            and past 2,500 trees each file is thinned evenly. The picture states both.
        groups: A label for each of `matrix.trees`, to use in place of its file.

    Returns:
        A matplotlib figure.

    Raises:
        OptionError: The matrix is empty or was made with `others` or `best_root`, or there is not
            one group for each tree.
        InexactError: A pair has only bounds, or could not be compared.

    Examples:
        >>> import phyloconvex as pc
        >>> matrix = pc.distance_matrix(["((a,b),(c,d));", "((a,c),(b,d));", "((a,d),(b,c));"])
        >>> figure = pc.plot.draw_tree_space(matrix, groups=["run 1", "run 1", "run 2"])
        >>> figure.axes[0].get_title()
        'Tree space by TBR distance'
    """
    if matrix.other_names is not None:
        raise OptionError("a scatter needs a square matrix; leave out others (--against)")
    files: dict[str, list[int]] = {}
    for at, file in enumerate(tree_groups(matrix.trees, groups)):
        if at not in matrix.tree_errors:
            files.setdefault(file, []).append(at)
    if not files:
        raise OptionError("cannot draw an empty matrix")
    notes = ["classical MDS", *matrix_notes(matrix)]
    if len(files) > MOST_FILES:
        files = {f"{len(files):,} files, too many to colour": sorted(chain(*files.values()))}
    step = -(-sum(map(len, files.values())) // MOST_POINTS)
    notes += [f"1 tree in {step} shown"] if step > 1 else []
    if matrix.tree_errors:
        notes.append(f"{counted(len(matrix.tree_errors), 'tree', 'trees')} left out as NA")
    shown = [trees[::step] for trees in files.values()]
    points, shares = classical_scaling(_exact_distances(matrix, list(chain(*shown))))
    spots = [
        np.unique(own.round(6) + 0.0, axis=0, return_counts=True)
        for own in np.split(points, np.cumsum(list(map(len, shown)))[:-1])
    ]
    most = max(counts.max() for _, counts in spots)
    least_area = 30 if len(points) <= 300 else 12
    growth = min(least_area, _LARGEST_AREA / most)

    figure = Figure(figsize=(6.5, 5.5))
    axes = figure.add_subplot()
    key = []
    for at, ((file, trees), (places, counts)) in enumerate(zip(files.items(), spots)):
        ink, marker = colour(at), _MARKERS[at % len(_MARKERS)]
        areas = least_area + growth * (counts - 1)
        marks = axes.scatter(places[:, 0], places[:, 1], areas, marker=marker, linewidths=0.6)
        marks.set(facecolor=to_rgba(ink, 0.25), edgecolor=to_rgba(ink, 0.85))
        key.append(key_mark(f"{file} ({counted(len(trees), 'tree', 'trees')})", marker, ink))
    notes += [f"the largest mark is {most:,} trees"] if most > 1 else []
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.08)
    axes.set(xlabel=f"Axis 1 ({shares[0]:.0%})", ylabel=f"Axis 2 ({shares[1]:.0%})")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(
        handles=key,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.11),
        ncols=2,
        fontsize=NOTE_SIZE + 1,
        frameon=False,
    )
    set_heading(axes, f"Tree space by {METRICS[matrix.metric].quantity}", notes)
    return with_fonts(figure)
