"""Correcting what metadata says of a picture's size, for a result that shows a view of it."""

import dataclasses
import re

from viewer.core.geometry import Box
from viewer.core.pixels import Size
from viewer.core.view import View, to_output
from viewer.images.metadata.record import Metadata

# One of the panorama's properties, as an attribute or as an element. XMP is edited as text, so that all
# else in a user's packet stays as it was.
_PANORAMA = re.compile(rb"""\sGPano:\w+=(["']).*?\1|<(GPano:\w+)>[^<]*</\2>""", re.DOTALL)
_LENGTH = re.compile(rb"""(GPano:(\w+)Pixels(?:=["']|>))\s*(-?\d{1,9})(?:\.\d*)?""")


def for_view(metadata: Metadata, view: View, picture: Size, output: Size) -> Metadata:
    """The metadata for an output that shows this view: the same size on paper, and its part of a panorama."""
    metadata = metadata.zoomed(view.zoom, on_its_side=view.rotate % 180 == 90)
    if b"GPano:" not in metadata.xmp:
        return metadata
    return dataclasses.replace(metadata, xmp=_panorama_for(metadata.xmp, view, picture, output))


def _panorama_for(xmp: bytes, view: View, picture: Size, output: Size) -> bytes:
    """A panorama's tags place its pixels on a sphere. They go if the result is no upright part of that."""
    (across, _, x), (_, down, y), _ = to_output(view, picture, output)
    shown = Box(round(x), round(y), round(x + across * picture[0]), round(y + down * picture[1]))
    is_upright = view.rotate % 360 == 0 and not (view.flip or any(view.tilt) or view.lens)
    if not is_upright or shown.grown(1).overlap(Box(0, 0, *output)).size != output:
        return _PANORAMA.sub(b"", xmp)

    old = {match[2].decode(): int(match[3]) for match in _LENGTH.finditer(xmp)}
    # Another program may have resized the picture and left its tags, so they have a scale of their own.
    scale = view.zoom * picture[0] / (old.get("CroppedAreaImageWidth") or picture[0])
    new = {name: round(length * scale) for name, length in old.items()}
    new["CroppedAreaLeft"] = new.get("CroppedAreaLeft", 0) - shown.left
    new["CroppedAreaTop"] = new.get("CroppedAreaTop", 0) - shown.top
    for side, length in zip(("Width", "Height"), output, strict=True):
        new[f"CroppedAreaImage{side}"] = length
        new[f"FullPano{side}"] = max(new.get(f"FullPano{side}", 0), length)
    return _LENGTH.sub(lambda match: match[1] + b"%d" % new[match[2].decode()], xmp)
