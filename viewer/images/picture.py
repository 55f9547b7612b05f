"""A decoded picture, and what people may want to know about its file."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from viewer.core.arrays import Matrix, Stored
from viewer.core.pixels import srgb_to_linear
from viewer.images.metadata.record import Metadata

if TYPE_CHECKING:
    from viewer.sparse.mesh import SparseMesh


@dataclass(frozen=True, eq=False)
class Picture:
    """Pixels that are upright, sRGB and at the file's depth, with straight alpha.

    `pixels` is (H, W) for grey and otherwise (H, W, 2 to 4), in uint8, uint16 or float32, with any strides.
    """

    pixels: Stored
    format: str = ""  # "PNG"
    depth: str = ""  # as the file has it, for people: "16-bit RGBA"
    profile: str = ""  # the colour space that the pixels were converted from
    pages: int = 1  # frames or pages in the file
    animated: bool = False
    warnings: tuple[str, ...] = ()  # one line each, naming the file
    display_range: tuple[float, float] = (0.0, 1.0)  # shown as black and white; 1.0 is the dtype's white
    mesh: "SparseMesh | None" = None  # the triangles, if the file is a sparse mesh
    metadata: Metadata = Metadata()  # noqa: RUF009
    to_file_primaries: Matrix | None = None  # if the file holds linear floats, the matrix from linear sRGB
    left_out: str = ""  # what the page holds that these pixels do not, for people: "its layers"
    premultiplied_in_file: bool = False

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
        with np.errstate(all="ignore"):
            light = srgb_to_linear(values[:colours].astype(np.float64))
            if colours == 3 and np.isfinite(light).all():
                light = self.to_file_primaries @ light
            if self.premultiplied_in_file and len(values) > colours:
                light *= values[-1]
            values[:colours] = light
        return values
