"""The panels' colours and sizes."""

from collections.abc import Sequence

Rgba = tuple[int, int, int, int]  # with straight alpha

CLEAR: Rgba = (0, 0, 0, 0)
PANEL: Rgba = (24, 26, 32, 240)
SOLID_PANEL: Rgba = (30, 32, 39, 255)
RULE: Rgba = (255, 255, 255, 30)
HIGHLIGHT: Rgba = (255, 255, 255, 34)
TEXT: Rgba = (236, 238, 242, 255)
DIM: Rgba = (150, 157, 171, 255)
ACCENT: Rgba = (246, 200, 110, 255)
CHANNELS: tuple[Rgba, ...] = ((255, 116, 108, 255), (112, 224, 128, 255), (122, 170, 255, 255))

LETTERS = 13
SMALL_LETTERS = 11
LARGE_LETTERS = 17
LINE = 19  # the height of a row in a table or a list
GAP = 10  # between panels, and between a panel and the window's edge
RADIUS = 7


def opaque(colour: Sequence[float]) -> Rgba:
    """A colour of the renderer's, whose white is 1, for a panel."""
    return round(255 * colour[0]), round(255 * colour[1]), round(255 * colour[2]), 255


def translucent(colour: Rgba, alpha: int) -> Rgba:
    return (*colour[:3], alpha)
