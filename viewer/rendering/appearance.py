"""What happens to an interpolated colour: display range, exposure, false colour, and what lies behind it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import DTypeLike

from viewer.core.arrays import Floats, Working
from viewer.core.errors import UsageError
from viewer.core.pixels import (
    LUMINANCE,
    as_rgba,
    has_alpha,
    linear_to_srgb,
    luminance,
    srgb_to_linear,
    unpremultiply,
)
from viewer.rendering.colormaps import false_colour

Colour = tuple[float, float, float, float]  # premultiplied, 1.0 for white
ColourLike = str | float | Sequence[float]
CLEAR: Colour = (0, 0, 0, 0)
EXPOSURE_LIMIT = 24  # stops either way


class Channel(Enum):
    """A channel that can be shown alone, in grey. Its value is the weights of straight R, G, B and alpha."""

    RED = (1, 0, 0, 0)
    GREEN = (0, 1, 0, 0)
    BLUE = (0, 0, 1, 0)
    ALPHA = (0, 0, 0, 1)
    LUMINANCE = (*(weight / sum(LUMINANCE) for weight in LUMINANCE), 0)


@dataclass(frozen=True)
class Appearance:
    levels: tuple[float, float] = (0, 1)  # the working values that show as black and as white
    exposure: float = 0  # stops, in linear light
    background: Colour = CLEAR  # outside the picture, and behind its alpha
    checker: int = 0  # if not 0, squares of this size show behind alpha instead
    channel: Channel | None = None  # Alpha shows as it is, opaque, whatever the levels and exposure.
    colormap: str | None = None  # Shows the channel, or else luminance, in false colour.

    @property
    def shown_alone(self) -> Channel | None:
        return self.channel or (Channel.LUMINANCE if self.colormap else None)

    def changes(self, picture_has_alpha: bool) -> bool:
        """Whether `finish` would do anything."""
        backed = picture_has_alpha and (self.background != CLEAR or self.checker > 0)
        return backed or self.levels != (0, 1) or self.exposure != 0 or self.shown_alone is not None

    def background_in(self, channels: int, dtype: DTypeLike = np.float32) -> Working:
        """The background as one working pixel of a grey or colour picture, with or without alpha."""
        rgba = np.array(self.background, dtype)
        colour = rgba[:3] if channels > 2 else luminance(rgba[None, None])[0]
        return np.append(colour, rgba[3:] if channels in (2, 4) else rgba[:0])

    def finish(self, working: Working, x: Floats, y: Floats) -> Working:
        """(n, C) working pixels as they show at (x, y) in the output. Twin of shaders/finish/toned.glsl.

        False colour needs C to be 3 or 4.
        """
        alpha = has_alpha(working[None])
        straight = unpremultiply(working[None])[0]
        colour: Floats = straight[:, :-1] if alpha else straight
        if self.shown_alone:
            alone = as_rgba(straight) @ np.array(self.shown_alone.value, np.float32)
            colour = np.broadcast_to(alone[:, None], colour.shape)
        if self.channel is Channel.ALPHA:
            return np.hstack([colour, np.ones_like(straight[:, colour.shape[1] :])])
        black, white = self.levels
        colour = (colour - black) / (white - black)
        if self.exposure:
            colour = linear_to_srgb(srgb_to_linear(colour) * 2**self.exposure)
        if self.colormap:
            colour = false_colour(self.colormap, colour[:, 0])
        if not alpha:
            return colour
        opacity: Floats = straight[:, -1:]
        behind = self.background_in(working.shape[1])
        if self.checker:
            behind = np.ones_like(working)
            behind[:, :-1] = np.where((x // self.checker + y // self.checker) % 2, 0.4, 0.6)[:, None]
        return np.hstack([colour * opacity, opacity]) + (1 - opacity) * behind


def parse_colour(colour: ColourLike, white: float = 255) -> Colour:
    """A CSS name, #rrggbb or #rrggbbaa; or 1 to 4 numbers, like a pixel, in units where `white` is white."""
    try:
        if isinstance(colour, str):
            from PIL import ImageColor

            values = np.array(ImageColor.getrgb(colour) if colour != "transparent" else CLEAR) / 255
        else:
            values = np.atleast_1d(np.array(colour, np.float64)) / white
        if values.ndim != 1 or not 1 <= len(values) <= 4 or not np.isfinite(values).all():
            raise ValueError
    except (TypeError, ValueError):
        raise UsageError(f"{colour!r} is not a colour, such as 'white' or '#336699'") from None
    alpha = float(np.clip(values[-1], 0, 1)) if len(values) in (2, 4) else 1.0
    red, green, blue = (values[:3] if len(values) > 2 else values[[0, 0, 0]]).tolist()
    return red * alpha, green * alpha, blue * alpha, alpha
