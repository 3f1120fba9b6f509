"""Pictures of results, as matplotlib figures. Needs the `plot` extra."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import IO, Any, Literal, get_args

from .. import _options
from .._output import descriptor_of, replacing
from ..errors import OptionError

with _options.optional_import("matplotlib"):
    import matplotlib
    from matplotlib.figure import Figure

from ..batch import DistanceMatrix
from ..forests import AgreementForest, Network
from ..parsimony import OptimalCharacter
from ..scores import Extension
from .characters import draw_character, draw_extension, draw_optimal_character
from .forests import draw_forest
from .heat_map import draw_matrix
from .lettering import glyph_warnings_silenced, warn_of_missing_glyphs
from .matching import draw_matching
from .networks import draw_network
from .rooting import Outgroup
from .style import PAGE_ROWS
from .tree_space import draw_tree_space

__all__ = [
    "draw",
    "draw_character",
    "draw_forest",
    "draw_matching",
    "draw_matrix",
    "draw_network",
    "draw_tree_space",
    "picture_format",
    "save",
]

PictureFormat = Literal["svg", "png", "pdf"]
FORMATS: tuple[PictureFormat, ...] = get_args(PictureFormat)
#: Tall PNG files get a lower resolution, to stay within what viewers open.
MOST_PIXELS = 16_000


def draw(
    result: object,
    *,
    names: Iterable[str] | None = None,
    outgroup: Outgroup = None,
    fold_to: int | None = PAGE_ROWS,
) -> Figure:
    """The picture of a result. Jupyter shows these itself, up to 300 taxa or trees.

    Args:
        result: An `AgreementForest`, `Network`, `OptimalCharacter`, `Extension` or
            `DistanceMatrix`.
        names: What to call the result's trees. By default their own names, or their files.
        outgroup: A taxon or clade on which to root the picture of an unrooted forest or an
            `OptimalCharacter`. By default a root that the trees have, or else one taxon.
        fold_to: Fold agreeing clades into triangles until this many rows are left, or as few as
            can be. `None` folds nothing.

    Returns:
        A matplotlib figure.

    Raises:
        OptionError: The result is of another type or is an empty matrix, or `names` or `outgroup`
            does not fit it.
        TreeError: The outgroup is not among the taxa compared, or is not a clade of both trees.
        LimitError: The picture would have more than 2,000 rows, or 100,000 taxa.

    Examples:
        >>> import phyloconvex as pc
        >>> figure = pc.plot.draw(pc.agreement_forest("((a,b),(c,d));", "((a,c),(b,d));"))
        >>> figure.axes[0].get_title()
        'TBR distance 1'
    """
    if isinstance(result, AgreementForest):
        return draw_forest(result, names=names, outgroup=outgroup, fold_to=fold_to)
    if isinstance(result, OptimalCharacter):
        return draw_optimal_character(result, names=names, outgroup=outgroup, fold_to=fold_to)
    if outgroup is not None and isinstance(result, (Network, Extension, DistanceMatrix)):
        raise OptionError(
            f"the picture of this {type(result).__name__} cannot be rooted anew; "
            "leave out outgroup, and root the trees on it first"
        )
    if isinstance(result, Network):
        return draw_network(result, names=names, fold_to=fold_to)
    if isinstance(result, Extension):
        return draw_extension(result, names=names, fold_to=fold_to)
    if isinstance(result, DistanceMatrix):
        if names is not None:
            raise OptionError(
                "a matrix has its own names; label its trees with draw_matrix's groups"
            )
        return draw_matrix(result)
    raise OptionError(
        f"cannot draw a {type(result).__name__}; see draw_character and draw_matching"
    )


def picture_format(path: str | os.PathLike[str]) -> PictureFormat:
    """The format that a file's suffix asks for.

    Args:
        path: A file name, or `"-"` for standard output, which takes SVG.

    Returns:
        One of `"svg"`, `"png"` and `"pdf"`.

    Raises:
        OptionError: The suffix is none of these.

    Examples:
        >>> import phyloconvex as pc
        >>> pc.plot.picture_format("forest.PDF")
        'pdf'
    """
    suffix = os.path.splitext(path)[1].lower().lstrip(".")
    if not suffix and descriptor_of(path) is not None:
        return "svg"
    if suffix not in FORMATS:
        raise OptionError(
            f"cannot tell the format of {os.fspath(path)}; end it in .svg, .png or .pdf"
        )
    return suffix


def save(
    figure: Figure, target: str | os.PathLike[str] | IO[bytes], format: PictureFormat | None = None
) -> None:
    """Writes SVG, PNG or PDF, with names as text that can be searched and edited.

    Args:
        figure: A matplotlib figure.
        target: A path, `"-"` for standard output, or a file open for writing bytes.
        format: `"svg"`, `"png"` or `"pdf"`. By default a path's suffix decides, and anything else
            takes SVG.

    Raises:
        OptionError: There is no `format`, and the suffix gives none.
        OSError: The file cannot be written.

    Warns:
        PhyloconvexWarning: No installed font has some character of a PNG or PDF file.

    Examples:
        >>> import phyloconvex as pc
        >>> pc.plot.save(pc.plot.draw_character("((a,b),(c,d));", "a,c|b,d"), "character.svg")
    """
    if isinstance(target, (str, os.PathLike)):
        chosen = format or picture_format(target)
        with replacing(target) as temporary, open(temporary, "wb") as out:
            return save(figure, out, chosen)
    if format not in (None, "svg"):
        warn_of_missing_glyphs(figure)
    dpi = min(200, MOST_PIXELS / max(figure.get_size_inches()))
    # Hinting would make names wider in PNG than they were measured.
    settings: Any = {"svg.fonttype": "none", "pdf.fonttype": 42, "text.hinting": "no_hinting"}
    with matplotlib.rc_context(settings), glyph_warnings_silenced():
        figure.savefig(target, format=format or "svg", dpi=dpi, bbox_inches="tight")
