"""HEIC, by pillow-heif, which is optional because its wheels are under the GPL."""

import io
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from viewer.core.errors import import_extra
from viewer.images.colour.spaces import ColourSpace
from viewer.images.metadata import exif
from viewer.images.metadata.record import Metadata
from viewer.images.readers.boxed import boxes, mending
from viewer.images.readers.reader import EXACT_VALUES, Decoded, Header, Reader

if TYPE_CHECKING:
    from pillow_heif.heif import BaseImage, HeifImage

_Info = dict[str, Any]  # pillow-heif's facts about a picture, each of its own type


class HeicReader(Reader):
    format = "HEIC"

    def __init__(self, file: BinaryIO) -> None:
        still = mending.first_frame_as_still(Reader(file))  # pillow-heif reads no tracks.
        super().__init__(io.BytesIO(still) if still else file)
        self.is_sequence = bool(still or boxes.find(self, b"moov"))
        self.library = import_extra("pillow_heif", "heic", "reading HEIC")
        self.images = self._open()  # only for their headers
        self.pages = len(self.images)

    def _info(self, page: int) -> _Info:
        return self.images[page].info

    def _open(self) -> list["HeifImage"]:
        """The main picture, then the others. Each keeps its pixels once it is decoded."""
        images = self.library.open_heif(self.bytes_at(0), convert_hdr_to_8bit=False, hdr_to_16bit=False)
        return sorted(images, key=lambda image: not image.info["primary"])

    def header(self, page: int) -> Header:
        image = self.images[page]
        sample_bytes = 2 if self._info(page)["bit_depth"] > 8 else 1
        return Header(image.size, len(image.mode.partition(";")[0]), sample_bytes)

    def metadata(self, page: int) -> Metadata:
        info = self._info(page)
        metadata = Metadata.of(exif.parse(info.get("exif") or b""), info.get("xmp") or b"")
        properties = dict(boxes.primary_properties(self)) if page == 0 else {}
        # libheif has rotated the picture, and a pixel's shape rotates with it.
        shape = properties.get(b"pasp", b"")
        on_its_side = properties.get(b"irot", b"\0")[0] & 1
        return boxes.with_pixel_shape(metadata, shape[4:8] + shape[:4] if on_its_side else shape)

    def read(self, page: int) -> Decoded:
        image = self._open()[page]
        decoded = _decoded(image, image)
        if self.is_sequence:
            decoded.remark = "it is a sequence, and only one frame of it is shown"
            decoded.left_out = ", and ".join(filter(None, ["its other frames", decoded.left_out]))
        return decoded

    def reduced(self, side: int) -> Decoded | None:
        image = self._open()[0]
        return _decoded(image.get_thumbnail(0), image) if image.info["thumbnails"] else None


def _decoded(image: "BaseImage", main: "HeifImage") -> Decoded:
    """The pixels of `image`, in the colour space of `main`."""
    info: _Info = main.info
    nclx = info.get("nclx_profile")
    # A copy, because libheif frees the memory with `image`, and an array over it does not keep that alive.
    samples = np.asarray(image)[:, : image.size[0]].copy()
    return Decoded(
        samples,
        bits=info["bit_depth"] if samples.itemsize == 2 else 8,
        premultiplied=main.premultiplied_alpha,
        icc=info.get("icc_profile"),
        space=ColourSpace.of_code_points(nclx["color_primaries"], nclx["transfer_characteristics"])
        if nclx
        else None,
        orientation=1,  # libheif applies the container's rotation and mirror, which EXIF only repeats.
        left_out=_left_out(info),
    )


def _left_out(info: _Info) -> str:
    if info.get("aux") or info.get("depth_images"):
        return "its HDR gain map or depth map"
    # Only lossless files store RGB rather than YCbCr.
    return EXACT_VALUES if (info.get("nclx_profile") or {}).get("matrix_coefficients") == 0 else ""
