"""Lets results show themselves in Jupyter."""

from __future__ import annotations

import io
from importlib.util import find_spec

from ._stored import public

#: Larger results fall back to their text, and are drawn on request.
LARGEST_DISPLAYED = 300
MOST_TREES_DRAWN = 12


class DisplaysAsPicture:
    def _picture_size(self) -> int:
        """The number of taxa or trees in the picture."""
        raise NotImplementedError

    def _repr_svg_(self) -> str | None:
        if self._picture_size() > LARGEST_DISPLAYED or find_spec("matplotlib") is None:
            return None
        plot = public("plot")
        image = io.BytesIO()
        plot.save(plot.draw(self), image, format="svg")
        return image.getvalue().decode()
