"""Everything that the window can do. Each feature is a file or a folder here, and a line of FEATURES.

The order of the lines is that of the menu's entries, of docking panels, and of backing out with Esc.
"""

import pkgutil

from viewer.window.feature import Feature

FEATURES = (
    "toolbar:Toolbar",
    "opening:Opening",
    "cull:Cull",
    "export:Export",
    "share:Share",
    "run:RunCommands",
    "crop:Crop",
    "details:Details",
    "navigate:Navigate",  # required
    "layouts:Layouts",
    "browse:Browse",  # required
    "gallery:Gallery",
    "ratings:Ratings",
    "shelf:Comics",
    "slideshow:Slideshow",
    "methods:Methods",
    "inspector:Inspector",
    "lens:Magnifier",
    "tone:Tone",
    "split:Split",
    "compare:Compare",
    "mesh:Mesh",
    "tours:Tours",
    "overview:Overview",
    "help:Help",
    "menu:Menu",
    "window:WindowControls",  # required
)


def all_features() -> list[type[Feature]]:
    return [pkgutil.resolve_name(f"{__name__}.{line}") for line in FEATURES]
