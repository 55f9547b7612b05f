"""HEIC, by pillow-heif, which is optional because its wheels are under the GPL."""

from typing import Any, BinaryIO

import numpy as np

from viewer.images.readers.reader import Header, Raster, Reader


class HeicReader(Reader):
    format = "HEIC"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.pages = len(self._images())

    def _images(self) -> list[Any]:
        """The main picture, then the others. Each keeps its pixels once decoded, so the list is not kept."""
        import pillow_heif

        images = pillow_heif.open_heif(self.bytes_at(0), convert_hdr_to_8bit=False, hdr_to_16bit=False)
        return sorted(images, key=lambda image: not image.info["primary"])

    def header(self, page: int) -> Header:
        image = self._images()[page]
        return Header(image.size, len(image.mode.partition(";")[0]), 2 if image.info["bit_depth"] > 8 else 1)

    def read(self, page: int) -> Raster:
        # libheif applies the container's own turn and mirror, which any EXIF orientation only repeats.
        image = self._images()[page]
        return _raster(image, image)

    def preview(self) -> Raster | None:
        image = self._images()[0]
        return _raster(image.get_thumbnail(0), image) if image.info["thumbnails"] else None


def _raster(image: Any, main: Any) -> Raster:
    """The pixels of `image`, in the colour space of `main`."""
    nclx = main.info.get("nclx_profile")
    samples = np.asarray(image)[:, : image.size[0]]
    return Raster(
        samples,
        bits=main.info["bit_depth"] if samples.itemsize == 2 else 8,
        premultiplied=main.premultiplied_alpha,
        icc=main.info.get("icc_profile"),
        cicp=(nclx["color_primaries"], nclx["transfer_characteristics"]) if nclx else None,
    )
