"""Drawing numbers without changing what they measure.

The renderers work in 32 bits, and take NaN for 0. So they are given a stand-in, whose values lie near 0 to 1
and whose gaps are clear. The picture's own scale and gaps are put back afterwards.
A gap is NaN, an infinity, the file's mark for no data, or a number too large to compute with.
"""

import math
from functools import cached_property

import numpy as np

from viewer.core.arrays import Floats, Indices, Mask, Stored
from viewer.core.geometry import inverse
from viewer.core.pixels import FLOAT_LIMIT, Size, as_stored, bands, has_alpha, quantise, white_level
from viewer.core.view import View, to_output
from viewer.images.picture import Picture
from viewer.rendering.appearance import Appearance, Colour

_FARTHEST_OFFSET = 256  # display ranges from zero. Up to here, 32 bits resolve 65,536 steps of the range.
_SPANS = (1e-12, 1e12)  # of a display range that the renderers can take as it is
_FAINT = 1e-3  # A drawn pixel with less alpha than this had next to no values to go by.
# The renderers shrink in linear light, by way of the sRGB curve, which makes the mean of 0 and 1000 come out
# as 750. But near 0 that curve is a straight line, and this gain takes every value there without rounding.
STRAIGHT_GAIN = 2.0 ** -math.ceil(math.log2(64 * FLOAT_LIMIT))


class Numbers:
    """The values of a float picture, or of one whose file has a mark for no data."""

    def __init__(self, picture: Picture) -> None:
        self._picture = picture
        self._values = as_stored(picture.pixels)
        self._colours = self._values.shape[2] - has_alpha(self._values)
        self._no_data = None
        if picture.no_data is not None:
            with np.errstate(over="ignore"):
                self._no_data = self._as_floats(np.array(picture.no_data, self._values.dtype))
        low, high = picture.display_range
        span = abs(high - low) or 1
        is_far = self._values.itemsize > 4 and abs(low) > _FARTHEST_OFFSET * span
        self.is_rescaled = is_far or not _SPANS[0] < span < _SPANS[1]
        self._offset = low if is_far else 0.0
        # Dividing by a power of two rounds nothing.
        self._scale = 2.0 ** math.ceil(math.log2(span)) if self.is_rescaled else 1.0

    def rescaled(self, values: Floats) -> Floats:
        """Some of the picture's values, as they are in a stand-in."""
        if not self.is_rescaled:
            return values
        with np.errstate(over="ignore", invalid="ignore"):
            return (values.astype(np.float64) - self._offset) / self._scale

    @cached_property
    def need_stand_in(self) -> bool:
        """Whether the renderers would spoil the values, other than by rounding."""
        parts = (self._as_floats(self._values[rows]) for rows in self._bands())
        return self.is_rescaled or any(self._gaps(part).any() for part in parts)

    def stand_in(self, clear_gaps: bool, gain: float = 1) -> Picture:
        """The picture in 32 bits. With `clear_gaps` it has alpha, so that no gap counts in a neighbour."""
        values, colours = self._values, self._colours
        pixels = np.empty((*values.shape[:2], colours + (clear_gaps or has_alpha(values))), np.float32)
        with np.errstate(over="ignore"):
            for rows in self._bands():
                band = self._as_floats(values[rows])
                pixels[rows, :, :colours] = self.rescaled(band[..., :colours]) * gain
                pixels[rows, :, colours:] = band[..., -1:] if has_alpha(values) else 1
                if clear_gaps:
                    pixels[rows][np.nonzero(self._gaps(band))] = 0
        black, white = self.rescaled(np.array(self._picture.display_range)).tolist()
        return Picture(pixels, display_range=(black, white))

    def put_back(
        self, drawn: Stored | None, view: View, size: Size, background: Colour, gain: float = 1
    ) -> Stored:
        """The output, given the stand-in with clear gaps and this gain as it was drawn, on no background.

        With None for `drawn`, every pixel is a copy of the one that it lies on.
        """
        values, colours = self._values, self._colours
        out = np.empty((size[1], size[0], values.shape[2]), values.dtype)
        behind = Appearance(background=background).background_in(values.shape[2], np.float64)
        for rows in bands(size[1], size[0]):
            x, y, inside = _pixels_under(view, (values.shape[1], len(values)), size, rows)
            band = self._as_floats(values[y, x])
            if drawn is not None:
                blended = drawn[rows, :, : values.shape[2]].astype(np.float64)
                blended[..., :colours] = blended[..., :colours] * (self._scale / gain) + self._offset
                is_blended = ~self._gaps(band) & (has_alpha(values) | (drawn[rows, :, -1] >= _FAINT))
                np.copyto(band, blended, where=is_blended[..., None])
            if has_alpha(values):
                band[~inside | (band[..., -1] <= 0)] = 0
                band = _over(band, behind) if behind[-1] else band
            else:
                band[~inside] = behind
            out[rows] = self._as_stored(band)
        return out

    def _as_floats(self, stored: Stored) -> Floats:
        if stored.dtype.kind == "f":
            return stored
        return stored.astype(np.float32) / np.float32(white_level(stored.dtype))

    def _as_stored(self, floats: Floats) -> Stored:
        """The inverse of `_as_floats`. A value that would round to the mark for no data is moved by one."""
        stored = quantise(floats, self._values.dtype)
        if stored.dtype.kind != "f" and (mark := self._picture.no_data) is not None:
            colours = stored[..., : self._colours]
            is_mistaken = (colours == mark) & (floats[..., : self._colours] != self._no_data)
            colours[is_mistaken] = mark - 1 if mark else 1
        return stored

    def _bands(self) -> list[slice]:
        return list(bands(*self._values.shape[:2]))

    def _gaps(self, pixels: Stored) -> Mask:
        """Which of some (h, w, C) pixels have a gap in any colour."""
        colours = pixels[..., : self._colours]
        gaps: Mask = ~(np.abs(self.rescaled(colours)) <= np.float32(FLOAT_LIMIT))
        if self._no_data is not None:
            gaps |= colours == self._no_data
        return gaps[..., 0] if self._colours == 1 else np.asarray(gaps.any(axis=2))


def lies_on_pixels(view: View, picture: Size, output: Size) -> bool:
    """Whether each pixel of the output is exactly one of the picture's, or lies outside it."""
    if view.zoom != 1 or view.rotate % 90 or any(view.tilt) or view.lens:
        return False
    shift = to_output(view, picture, output)[:2, 2]
    return bool(np.allclose(shift, np.rint(shift), rtol=0, atol=1e-6))


def _pixels_under(view: View, picture: Size, output: Size, rows: slice) -> tuple[Indices, Indices, Mask]:
    """The picture's column and row under each pixel of these output rows, and which lie inside it."""
    across, down = np.arange(output[0])[None] + 0.5, np.arange(rows.start, rows.stop)[:, None] + 0.5
    if lens := view.lens:
        power = np.where(lens.holds(across, down), lens.power, 1)
        across, down = lens.x + (across - lens.x) / power, lens.y + (down - lens.y) / power
    # An upright view has zeros in its matrix. Leaving out those terms keeps x one row, and y one column.
    x, y, divisor = (
        (a * across if a else 0) + ((b * down if b else 0) + c)
        for a, b, c in inverse(to_output(view, picture, output))
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        x, y = x / divisor, y / divisor
    has_x, has_y = (x >= 0) & (x < picture[0]), (y >= 0) & (y < picture[1])
    inside = (divisor > 0) & has_x & has_y
    return np.where(has_x, x, 0).astype(np.intp), np.where(has_y, y, 0).astype(np.intp), inside


def _over(pixels: Floats, background: Floats) -> Floats:
    """Pixels with straight alpha, laid over one premultiplied pixel."""
    alpha = pixels[..., -1:].clip(0, 1)
    cover = alpha + (1 - alpha) * background[-1]
    colours = (pixels[..., :-1] * alpha + (1 - alpha) * background[:-1]) / cover
    return np.concatenate([colours, cover], axis=2)
