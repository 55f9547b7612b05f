"""What a picture may have been through before it is viewed."""

import io
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageFilter

from viewer.core.pixels import Size

_CUT = (5, 3)  # columns and rows that a crop takes off, which moves a JPEG's blocks off the grid


def saved(picture: Image.Image, format: str, **options: Any) -> bytes:
    """The file that Pillow writes with these options."""
    file = io.BytesIO()
    picture.save(file, format, **options)
    return file.getvalue()


def reopened(picture: Image.Image, format: str, **options: Any) -> Image.Image:
    """The picture after it has been saved in a format and read back."""
    return Image.open(io.BytesIO(saved(picture, format, **options))).convert(picture.mode)


def off_grid(picture: Image.Image, cut: tuple[int, int], format: str, **options: Any) -> Image.Image:
    """The picture as it is left when a slightly larger one is compressed, and then cropped by `cut`."""
    columns, rows = cut
    pixels = np.asarray(picture)
    margins = [(rows, 0), (columns, 0), (0, 0)][: pixels.ndim]
    larger = reopened(Image.fromarray(np.pad(pixels, margins, "reflect")), format, **options)
    return larger.crop((columns, rows, *larger.size))


def dithered(picture: Image.Image, colours: int) -> Image.Image:
    """The picture in a palette of its own, with Floyd and Steinberg's dither."""
    return picture.quantize(palette=picture.quantize(colours))  # Pillow dithers only to a given palette.


def _resized(picture: Image.Image, size: Size) -> Image.Image:
    return picture.resize(size, Image.Resampling.BICUBIC)


def _cropped_jpeg(original: Image.Image, size: Size) -> Image.Image:
    return off_grid(_resized(original, size), _CUT, "JPEG", quality=50)


def _resized_jpeg(original: Image.Image, size: Size) -> Image.Image:
    larger = _resized(original, (round(1.2 * size[0]), round(1.2 * size[1])))
    return _resized(reopened(larger, "JPEG", quality=40), size)


def _sharpened(original: Image.Image, size: Size) -> Image.Image:
    return _resized(original, size).filter(ImageFilter.UnsharpMask(radius=1, percent=60))


def _in_64_colours(original: Image.Image, size: Size) -> Image.Image:
    return dithered(_resized(original, size), 64)


class Recipe(NamedTuple):
    """How to give a picture one history."""

    reduce: Callable[[Image.Image, Size], Image.Image]  # with all that happens before it is last saved
    format: str
    quality: int | None = None

    def file(self, original: Image.Image, size: Size) -> bytes:
        """The file, of this size, that is left of an RGB picture."""
        options = {} if self.quality is None else {"quality": self.quality}
        return saved(self.reduce(original, size), self.format, **options)


def jpeg_at(quality: int) -> Recipe:
    """Saved once as a JPEG, whose chroma is 4:2:0."""
    return Recipe(_resized, "JPEG", quality)


HISTORIES = {
    "clean": Recipe(_resized, "PNG"),
    "jpeg": jpeg_at(50),
    "cropped-png": Recipe(_cropped_jpeg, "PNG"),
    "cropped-jpeg": Recipe(_cropped_jpeg, "JPEG", 90),
    "resized-jpeg": Recipe(_resized_jpeg, "JPEG", 85),
    "resized-png": Recipe(_resized_jpeg, "PNG"),
    "webp": Recipe(_resized, "WEBP", 60),
    "avif": Recipe(_resized, "AVIF", 50),
    "gif": Recipe(_in_64_colours, "GIF"),
    "sharpened": Recipe(_sharpened, "JPEG", 85),
}
