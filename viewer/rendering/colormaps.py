"""False colour: matplotlib's colour maps, as tables."""

from functools import cache

import numpy as np

from viewer.core.arrays import Floats
from viewer.core.errors import check_choice

STEPS = 256
COLORMAPS = ("viridis", "magma", "turbo", "coolwarm")  # those that the window steps through


def check_colormap(name: object) -> None:
    """Raise UsageError unless matplotlib has a colour map of that name."""
    if name not in COLORMAPS:
        import difflib

        from matplotlib import colormaps

        # A list of all its names would fill the screen.
        check_choice("colormap", name, [*COLORMAPS, *difflib.get_close_matches(str(name), colormaps)])


@cache
def palette(name: str) -> Floats:
    """(STEPS, 3) colours, from the one for black to the one for white."""
    from matplotlib import colormaps

    return np.asarray(colormaps[name](np.linspace(0, 1, STEPS))[:, :3], np.float32)


def false_colour(name: str, grey: Floats) -> Floats:
    """The (n, 3) colours of (n,) values. Those beyond 0 and 1 take the colours at the ends."""
    steps = np.linspace(0, 1, STEPS)
    return np.stack([np.interp(grey, steps, channel) for channel in palette(name).T], 1).astype(np.float32)
