"""A decoded picture, and what people may want to know about its file."""

import io
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from viewer.core.arrays import Bytes, Matrix, Stored
from viewer.core.pixels import finite, has_alpha, in_colour, quantise, srgb_to_linear, white_level
from viewer.images.metadata.record import Metadata

if TYPE_CHECKING:
    from viewer.images.restorable import Restorable
    from viewer.sparse.mesh import SparseMesh

_NOTEBOOK_SIDE = 1600  # pixels; a notebook stores every picture that it shows


@dataclass(frozen=True, eq=False)
class Picture:
    """Pixels that are upright, sRGB and at the file's depth, with straight alpha.

    One that was loaded with `keep_gamut` may be in the colours of `icc` instead.
    `pixels` is (H, W) for grey and otherwise (H, W, 2 to 4), in uint8, uint16 or floats, with any strides.
    """

    pixels: Stored
    format: str = ""  # "PNG"
    depth: str = ""  # as the file has it, for people: "16-bit RGBA"
    profile: str = ""  # the name of the file's colour space
    pages: int = 1  # frames or pages in the file
    animated: bool = False
    warnings: tuple[str, ...] = ()  # one line each, naming the file
    display_range: tuple[float, float] = (0.0, 1.0)  # shown as black and white; 1.0 is the dtype's white
    mesh: "SparseMesh | None" = None  # the triangles, if the file is a sparse mesh
    metadata: Metadata = Metadata()  # noqa: RUF009
    to_file_primaries: Matrix | None = None  # if the file holds linear floats, the matrix from linear sRGB
    left_out: str = ""  # what the page holds that these pixels do not, for people: "its layers"
    premultiplied_in_file: bool = False
    glows: Bytes | None = None  # (H, W, 1): 255 where the file has light but no alpha, if it has any such
    layer: str = ""  # the page's name in a file that names its pages, as OpenEXR does: "diffuse"
    restorable: "Restorable | None" = None  # if the file is a JPEG of a kind that can be restored
    icc: bytes = b""  # the pixels' profile; empty for sRGB
    no_data: float | None = None  # the value that marks gaps in measurements, if the file names one
    wide: "Picture | None" = None  # the same picture in its own colours, if `pixels` were clipped to sRGB

    @property
    def is_linear(self) -> bool:
        """Whether the file holds amounts of light, as OpenEXR does."""
        return self.to_file_primaries is not None

    def file_values(self, x: int, y: int) -> Stored:
        """One pixel's channels: a linear file's own numbers, and otherwise those in `pixels`."""
        values = np.array(self.pixels[y, x], ndmin=1)
        if self.to_file_primaries is None:
            return values
        colours = 1 if len(values) < 3 else 3
        glows = self.glows is not None and self.glows[y, x, 0]
        if glows:
            values[:colours] *= values[-1]
            values[-1] = 0
        with np.errstate(all="ignore"):
            light = srgb_to_linear(values[:colours].astype(np.float64))
            if colours == 3 and np.isfinite(light).all():
                light = self.to_file_primaries @ light
            if self.premultiplied_in_file and len(values) > colours and not glows:
                light *= values[-1]
            values[:colours] = light
        return values

    def _repr_png_(self) -> bytes:
        """How Jupyter shows the picture: at its display range, and reduced if it is large."""
        from PIL import Image

        step = max(1, max(self.pixels.shape[:2]) // (4 * _NOTEBOOK_SIDE))
        image = Image.fromarray(shown_bytes(replace(self, pixels=self.pixels[::step, ::step])))
        image.thumbnail((_NOTEBOOK_SIDE, _NOTEBOOK_SIDE), Image.Resampling.LANCZOS)
        png = io.BytesIO()
        image.save(png, "PNG")
        return png.getvalue()


def shown_bytes(picture: Picture) -> Bytes:
    """The picture at its display range, in (H, W, 3 or 4) bytes."""
    pixels = np.atleast_3d(picture.pixels)
    if pixels.dtype != np.uint8:
        black, white = picture.display_range
        values = finite(pixels) / np.float32(white_level(pixels.dtype))
        colour = values[..., :-1] if has_alpha(values) else values
        colour[...] = (colour - black) / (white - black)
        pixels = quantise(values, np.uint8)
    return in_colour(pixels)
