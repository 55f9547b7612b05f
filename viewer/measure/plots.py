"""Figures drawn straight into files: no pyplot, so no window and no state left behind."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from viewer.core.errors import UsageError
from viewer.core.files import PathLike, written_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".webp")
_STYLE = {
    "text.parse_math": False,
    "image.composite_image": False,  # matplotlib 3.10 fails to merge 8-bit pictures for an SVG or a PDF.
}


def check_plot_path(path: PathLike) -> None:
    """Raise UsageError unless a figure can have this name. Call it before the slow work."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise UsageError(f"{path}: a figure's name must end in one of {', '.join(_SUFFIXES)}")


@contextlib.contextmanager
def plotted(path: PathLike, inches: tuple[float, float], dpi: int = 100) -> Iterator["Figure"]:
    """Yield an empty figure, which is written whole to `path` if the block succeeds.

    A `$` in any text stays a `$`, so give a logarithmic axis a plain formatter such as "{x:g}". Pass users'
    text through `text.printable`, and give a legend its labels explicitly: it hides any that start with `_`.
    """
    import matplotlib.style
    from matplotlib.figure import Figure

    check_plot_path(path)
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # The box that is drawn in its place is warning enough.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=inches, dpi=dpi, layout="constrained")
        yield figure
        with written_whole(path) as draft:
            figure.savefig(draft)
