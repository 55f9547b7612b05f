"""What part of a picture a finished one shows, and how large: flip, rotate, crop, scale, in that order.

A crop is a box of whole pixels in the *rotated box*: the smallest output that holds the flipped and rotated
picture at zoom 1.
"""

import math
from dataclasses import dataclass, field, replace

from viewer.core.arrays import Matrix
from viewer.core.errors import UsageError
from viewer.core.geometry import Box, inverse, project
from viewer.core.pixels import Size
from viewer.core.view import View, natural_size, to_output

_SLACK = 1e-6  # pixels that rounding may add to a length


@dataclass(frozen=True)
class Framing:
    """A view, and at most one way each to choose its part and its scale."""

    view: View = field(default_factory=View)
    size: Size | None = None  # of the output; not with `crop` or `fit`
    crop: Box | None = None  # takes the place of the view's centre
    fit: Size | None = None  # a box that the whole result is scaled into; takes the place of the view's zoom

    def placed(self, picture: Size) -> tuple[View, Size]:
        """The view to draw, and the output's size. Raises UsageError for a crop outside the rotated box."""
        view = self.view
        if not (self.crop or self.fit):
            return view, self.size or natural_size(view, picture)
        whole = rotated_box(view, picture)
        crop = self.crop or whole
        if crop.empty or crop.overlap(whole) != crop:
            raise UsageError(
                "the crop {},{},{},{} is not within the picture's {}x{} pixels".format(
                    crop.left, crop.top, *crop.size, *whole.size
                )
            )
        if self.crop:
            middle = (crop.left + crop.right) / 2, (crop.top + crop.bottom) / 2
            (center,) = project(from_rotated_box(view, picture), [middle])
            view = replace(view, center=center)
        if self.fit:
            view = replace(view, zoom=min(self.fit[0] / crop.size[0], self.fit[1] / crop.size[1]))
        # Rounding up would take a straightened picture's corners past its edges.
        rounding = _SLACK if view.rotate % 90 else 0.5
        width, height = (max(1, math.floor(side * view.zoom + rounding)) for side in crop.size)
        return view, (width, height)


def rotated_box(view: View, picture: Size) -> Box:
    return Box(0, 0, *natural_size(_orientation_only(view), picture))


def from_rotated_box(view: View, picture: Size) -> Matrix:
    """The homography from the rotated box to the picture."""
    return inverse(to_output(_orientation_only(view), picture, rotated_box(view, picture).size))


def is_filled(crop: Box, view: View, picture: Size) -> bool:
    """Whether the picture covers all of a crop, so that no pixel has any background."""
    return all(
        -_SLACK <= x <= picture[0] + _SLACK and -_SLACK <= y <= picture[1] + _SLACK
        for x, y in project(from_rotated_box(view, picture), crop.corners)
    )


def largest_upright(view: View, picture: Size, ratio: float | None = None) -> Box:
    """The largest crop that the rotated picture fills: of any shape, or `ratio` times as wide as high.

    It is one pixel where the picture is too thin to fill any.
    """
    angle = math.radians(view.rotate)
    cos, sin = (round(abs(value), 15) for value in (math.cos(angle), math.sin(angle)))
    across, down = picture

    def height_at(ratio: float) -> float:
        """A centred box fits if its extent along each of the picture's axes does."""
        return min(across / (ratio * cos + sin), down / (ratio * sin + cos))

    keeps_ratio = ratio is not None
    if ratio is None:
        # The area peaks where one limit alone allows most, or where the two limits meet.
        sides = [(sin, cos), (cos, sin), (across * cos - down * sin, down * cos - across * sin)]
        ratios = [width / height for width, height in sides if width * height > 0] or [1.0]
        ratio = max(ratios, key=lambda each: each * height_at(each) ** 2)
    whole = rotated_box(view, picture)

    def centred(length: float, room: int) -> tuple[int, int]:
        if view.rotate % 90 == 0:  # Half a pixel to either side then does no harm.
            start = (room - (length := max(1, round(length)))) // 2
            return start, start + length
        start = min(math.ceil((room - length) / 2 - _SLACK), (room - 1) // 2)
        return start, room - start

    left, right = centred(ratio * height_at(ratio), whole.right)
    top, bottom = centred(height_at(ratio), whole.bottom)
    if keeps_ratio and view.rotate % 90:  # Each side was rounded inwards by itself, to stay centred.
        bottom = min(bottom, top + max(1, round((right - left) / ratio)))
        right = min(right, left + max(1, round((bottom - top) * ratio)))
    return Box(left, top, right, bottom)


def _orientation_only(view: View) -> View:
    return View(rotate=view.rotate, flip=view.flip)
