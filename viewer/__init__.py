"""ddtview's public names. docs/api.md describes them; everything else in the package may change."""

import importlib
from typing import TYPE_CHECKING, Any

from viewer.core.errors import ViewerError, ViewerWarning

if TYPE_CHECKING:
    from viewer.api import Canvas, export, load, render, restore, show
    from viewer.core.view import Lens, View
    from viewer.demosaicing.demosaic import demosaic
    from viewer.images.picture import Picture
    from viewer.images.writers.ply import save_ply
    from viewer.mesh.diagonals import diagonals
    from viewer.pansharpening.pansharpen import pansharpen
    from viewer.sparse.building.triangulate import triangulate
    from viewer.textures.texture import texture

    __version__: str

__all__ = [
    "Canvas",
    "Lens",
    "Picture",
    "View",
    "ViewerError",
    "ViewerWarning",
    "__version__",
    "demosaic",
    "diagonals",
    "export",
    "load",
    "pansharpen",
    "render",
    "restore",
    "save_ply",
    "show",
    "texture",
    "triangulate",
]

# Each name is imported at its first use, so that a command loads only what it needs.
_HOMES = {
    **dict.fromkeys(["Canvas", "export", "load", "render", "restore", "show"], "api"),
    **dict.fromkeys(["Lens", "View"], "core.view"),
    "demosaic": "demosaicing.demosaic",
    "pansharpen": "pansharpening.pansharpen",
    "texture": "textures.texture",
    "triangulate": "sparse.building.triangulate",
    "diagonals": "mesh.diagonals",
    "Picture": "images.picture",
    "save_ply": "images.writers.ply",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import version

        return version("ddt-viewer")
    if name not in _HOMES:
        raise AttributeError(f"module 'viewer' has no attribute {name!r}")
    return getattr(importlib.import_module(f"viewer.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
