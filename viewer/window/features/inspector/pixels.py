"""At deep zoom, a grid between the pixels, and deeper still each pixel's values."""

import math
import weakref
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw

from viewer.core.arrays import Indices, Matrix, Points
from viewer.core.geometry import Box
from viewer.core.pixels import Size, luminance, to_working
from viewer.core.view import View, to_output
from viewer.rendering.appearance import Appearance
from viewer.rendering.gpu.shapes import Bitmap, PixelGrid, Shape, Stamps
from viewer.window.library.entries import Loaded
from viewer.window.ui import fonts, style
from viewer.window.view.motion import shown_view
from viewer.window.view.state import State

_GRID = (10, 20)  # the logical sizes of a pixel between which the grid appears
_GLYPHS = "0123456789.-+einfa"
# For red, green, blue and any other channel: on a dark pixel, and then on a light one.
_INKS = (
    *style.CHANNELS,
    style.TEXT,
    (150, 10, 10, 255),
    (0, 92, 20, 255),
    (10, 40, 170, 255),
    (16, 16, 20, 255),
)
_LIGHT = 0.55
_LONGEST = {"B": 3, "H": 5}  # characters in a value, by its type
_LONGEST_FLOAT = 8


def pixel_marks(state: State, loaded: Loaded, with_values: bool) -> list[Shape]:
    view = shown_view(state)
    scale = state.ui_scale
    # Tilted, pixels at the window's edge can be up to four times the size of those at its middle.
    largest = view.zoom * (view.lens.power if view.lens else 1) * (4 if any(view.tilt) else 1)
    if largest <= _GRID[0] * scale or loaded.is_preview or state.relief:
        return []
    grid = PixelGrid(view, state.picture, state.size, (_GRID[0] * scale, _GRID[1] * scale), round(scale))
    if state.wireframe:  # The wires run through the pixels' centres, so a second grid would only confuse.
        return []
    if not with_values:
        return [grid]
    appearance = Appearance(state.display_range, state.exposure, channel=state.channel)
    values = _values(weakref.ref(loaded), view, state.size, appearance, round(style.SMALL_LETTERS * scale))
    return [grid, values] if values else [grid]


@lru_cache(maxsize=1)
def _values(
    reference: "weakref.ref[Loaded]", view: View, size: Size, appearance: Appearance, letters: int
) -> Stamps | None:
    """The values of each pixel that has room for them, as glyphs that stay upright at any rotation."""
    loaded = reference()
    assert loaded
    stored = loaded.scene.stored
    atlas, stamp, advance = _atlas(letters)
    channels = stored.shape[2]
    longest = _LONGEST.get(stored.dtype.char, _LONGEST_FLOAT)
    pitch = round(1.15 * letters)
    pixels, centres = _roomy_pixels(
        view, loaded.size, size, max(longest * advance, channels * pitch) + letters
    )
    if not len(pixels):
        return None

    values = np.array([loaded.picture.file_values(x, y) for x, y in pixels.tolist()])
    words = np.array([_number(value) for value in values.ravel().tolist()], "S").reshape(values.shape)
    codes = words.view(np.uint8).reshape(*values.shape, -1)
    pixel, channel, place = np.nonzero(codes)
    glyphs = np.zeros(128, int)
    glyphs[list(_GLYPHS.encode())] = range(len(_GLYPHS))
    x = np.round(centres[pixel, 0] - np.char.str_len(words)[pixel, channel] * advance / 2) + place * advance
    y = np.round(centres[pixel, 1] - channels * pitch / 2) + channel * pitch
    shown = appearance.finish(to_working(stored[pixels[:, 1], pixels[:, 0]][None])[0], *centres.T)
    ink = (channel if channels > 2 else 3) + np.where(luminance(shown[None])[0] > _LIGHT, 4, 0)[pixel]
    margin = (stamp[0] - advance) // 2
    sources = glyphs[codes[pixel, channel, place]] * stamp[0], ink * stamp[1]
    return Stamps(atlas, stamp, np.column_stack([x - margin, y - margin, *sources]))


def _number(value: float) -> str:
    if isinstance(value, int):
        return str(value)
    return next(text for digits in (4, 3, 2, 1) if len(text := f"{value:.{digits}g}") <= _LONGEST_FLOAT)


def _roomy_pixels(view: View, picture: Size, size: Size, side: float) -> tuple[Indices, Points]:
    """The pixels in the window that are at least `side` across, and where their centres show."""
    plain = to_output(view, picture, size)
    pixels, centres = _roomy_within(plain, picture, Box(0, 0, *size), side)
    if not (lens := view.lens):
        return pixels, centres
    disc = Box(*(round(along + way * lens.radius) for way in (-1, 1) for along in (lens.x, lens.y)))
    near, places = _roomy_within(lens.matrix() @ plain, picture, disc.overlap(Box(0, 0, *size)), side)
    outside = np.hypot(*(centres - (lens.x, lens.y)).T) > lens.radius + side / 2
    within = np.hypot(*(places - (lens.x, lens.y)).T) < lens.radius - side / 2
    return np.vstack([pixels[outside], near[within]]), np.vstack([centres[outside], places[within]])


def _roomy_within(matrix: Matrix, picture: Size, box: Box, side: float) -> tuple[Indices, Points]:
    # Any pixel that is large enough lies under some point of a net of half its size.
    xs, ys = (np.arange(start, end + side, side / 2) for start, end in (box[::2], box[1::2]))
    net = np.reshape(np.meshgrid(xs, ys), (2, len(xs) * len(ys)))
    under = np.linalg.solve(matrix, np.vstack([net, np.ones(net.shape[1])]))
    under = under[:, under[2] > 1e-6]
    found = np.floor(under[:2] / under[2]).T
    found = found[((found >= 0) & (found < picture)).all(axis=1)].astype(np.int64)
    pixels = np.column_stack(np.divmod(np.unique(found[:, 0] * picture[1] + found[:, 1]), picture[1]))

    def shown(offset: tuple[float, float]) -> Points:
        projected = np.column_stack([pixels + offset, np.ones(len(pixels))]) @ matrix.T
        return np.asarray(projected[:, :2] / projected[:, 2:])

    centres = shown((0.5, 0.5))
    across, down = (2 * (shown(edge) - centres) for edge in ((1, 0.5), (0.5, 1)))
    area = np.abs(across[:, 0] * down[:, 1] - across[:, 1] * down[:, 0])
    roomy = area >= side * np.maximum(np.hypot(*across.T), np.hypot(*down.T))
    return pixels[roomy], centres[roomy]


@lru_cache(maxsize=1)
def _atlas(letters: int) -> tuple[Bitmap, Size, int]:
    """A bitmap of each glyph in each ink, with a halo; the size of one glyph; and their advance."""
    font = fonts.font(fonts.OWN, letters)
    advance = math.ceil(font.getlength("0"))
    outline = max(1, round(letters / 8))
    width, height = advance + 2 * outline + 2, letters + 2 * outline + 4
    image = Image.new("RGBA", (width * len(_GLYPHS), height * len(_INKS)))
    draw = ImageDraw.Draw(image)
    for row, ink in enumerate(_INKS):
        for column, glyph in enumerate(_GLYPHS):
            at = ((column + 0.5) * width, row * height + outline + 1 + letters)
            halo = (0, 0, 0, 150) if row < 4 else (255, 255, 255, 130)
            draw.text(at, glyph, ink, font, "ms", stroke_width=outline, stroke_fill=halo)
    return Bitmap(np.asarray(image.convert("RGBa"))), (width, height), advance
