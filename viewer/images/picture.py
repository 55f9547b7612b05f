"""A decoded picture, and what people may want to know about its file."""

from dataclasses import dataclass
from typing import Any

from viewer.core.pixels import Array


@dataclass(frozen=True, eq=False)
class Picture:
    """Pixels that are upright, sRGB and at the file's depth, with straight alpha.

    `pixels` is (H, W) for grey and otherwise (H, W, 2 to 4), in uint8, uint16 or float32, with any strides.
    """

    pixels: Array
    format: str = ""  # "PNG"
    depth: str = ""  # as the file has it, for people: "16-bit RGBA"
    profile: str = ""  # the colour profile that the pixels were converted from
    pages: int = 1  # frames or pages in the file
    animated: bool = False
    warnings: tuple[str, ...] = ()  # one line each, naming the file
    display_range: tuple[float, float] = (0.0, 1.0)  # shown as black and white; 1.0 is the dtype's white
    mesh: Any = None  # the triangles, if the file is a sparse mesh
