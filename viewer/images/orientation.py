"""The last step of loading: pixels the right way up, and square."""

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.geometry import Box
from viewer.core.pixels import Size, bands, to_stored, to_working
from viewer.core.view import View
from viewer.images.metadata.record import Resolution

_NEARLY_SQUARE = 1.05
_ABSURD = 20  # No device has pixels this many times as long as they are wide.


def upright(pixels: Stored, orientation: int) -> Stored:
    """A view of pixels that were stored under an EXIF orientation, the right way up."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return pixels


def rotated_and_flipped(pixels: Stored, view: View) -> Stored:
    """The pixels under the view's flips, and its rotation to the nearest quarter turn."""
    flipped = pixels[:: -1 if "v" in view.flip else 1, :: -1 if "h" in view.flip else 1]
    return np.rot90(flipped, round(view.rotate / 90))


def is_rotated_or_flipped(view: View) -> bool:
    return orientation_after(1, view) != 1


def orientation_after(orientation: int, view: View) -> int:
    """The EXIF orientation that applies `orientation` and then the view's rotation and flips."""
    corners = np.arange(4).reshape(2, 2)
    wanted = rotated_and_flipped(upright(corners, orientation), view)
    return next(each for each in range(1, 9) if np.array_equal(upright(corners, each), wanted))


def stored_box(box: Box, size: Size, orientation: int) -> Box:
    """Where a box of the upright picture lies in pixels of `size` that were stored under `orientation`."""
    width, height = upright_size(size, orientation)
    left, top, right, bottom = box
    if orientation in (2, 3, 6, 7):
        left, right = width - right, width - left
    if orientation in (3, 4, 7, 8):
        top, bottom = height - bottom, height - top
    return Box(top, left, bottom, right) if orientation > 4 else Box(left, top, right, bottom)


def upright_size(size: Size, orientation: int) -> Size:
    return (size[1], size[0]) if orientation > 4 else size


def square_size(size: Size, resolution: Resolution | None) -> Size:
    """The size at which the picture is in proportion. The coarser axis grows, so no detail is lost."""
    if not resolution or not _is_oblong(resolution):
        return size
    finest = max(resolution.x, resolution.y)
    return round(size[0] * finest / resolution.x), round(size[1] * finest / resolution.y)


def square_resolution(resolution: Resolution | None, orientation: int) -> Resolution | None:
    """The picture's resolution once it is in proportion and upright."""
    if not resolution or not resolution.absolute:
        return None
    x, y, _ = resolution
    if max(x, y) > _NEARLY_SQUARE * min(x, y):
        return Resolution(max(x, y), max(x, y))
    return Resolution(y, x) if orientation > 4 else resolution


def _is_oblong(resolution: Resolution) -> bool:
    return _NEARLY_SQUARE < max(resolution.x / resolution.y, resolution.y / resolution.x) < _ABSURD


def square(pixels: Stored, resolution: Resolution | None) -> Stored:
    """(H, W, C) pixels, stretched to `square_size`."""
    width, height = square_size((pixels.shape[1], pixels.shape[0]), resolution)
    if width != pixels.shape[1]:
        return _taller(pixels.swapaxes(0, 1), width).swapaxes(0, 1)
    return _taller(pixels, height) if height != pixels.shape[0] else pixels


def _taller(pixels: Stored, height: int) -> Stored:
    """Stretch to `height` by Keys's cubic. Floats, and pure black and white, only have rows repeated."""
    last = len(pixels) - 1
    centres = (np.arange(height) + 0.5) * len(pixels) / height - 0.5
    if pixels.dtype.kind == "f" or ((pixels == 0) | (pixels == 255)).all():
        return pixels.take(np.ceil(centres - 0.5).astype(np.intp), axis=0, mode="clip")
    taps = np.floor(centres).astype(int) + np.arange(-1, 3)[:, None]
    distance = np.abs(taps - centres).astype(np.float32)[..., None, None]
    near = (1.5 * distance - 2.5) * distance**2 + 1
    far = ((2.5 - 0.5 * distance) * distance - 4) * distance + 2
    weights = np.where(distance < 1, near, far)
    taps = taps.clip(0, last)
    result = np.empty((height, *pixels.shape[1:]), pixels.dtype)
    for rows in bands(height, pixels.shape[1]):
        terms = [to_working(pixels[taps[tap, rows]]) * weights[tap, rows] for tap in range(4)]
        result[rows] = to_stored(np.sum(terms, axis=0), pixels.dtype)
    return result
