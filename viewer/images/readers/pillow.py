"""Pillow's images as samples, and the base of the readers that decode by Pillow."""

import contextlib
import re
import struct
import warnings
from typing import BinaryIO

import numpy as np
from PIL import ExifTags, Image, ImageFile

from viewer.core.arrays import Stored
from viewer.core.errors import ViewerError
from viewer.core.pixels import bands
from viewer.images.colour.models import Model
from viewer.images.metadata import exif
from viewer.images.metadata.record import Metadata, Resolution
from viewer.images.readers.reader import DAMAGED, Decoded, Header, Reader

# Pillow knows these by their headers, but cannot draw them, or would run another program on them.
_NOT_PICTURES = ("BUFR", "EPS", "GRIB", "HDF5", "MPEG", "WMF")
_WEAK_SIGNATURES = ("CUR", "ICO", "GBR", "FLI", "DIB")  # which many other files start with
_PAGED = ("AVIF", "DCX", "FLI", "IM", "SPIDER")
_MODELS = {"CMYK": Model.CMYK, "LAB": Model.LAB}
_PLAIN_MODES = {"1": "L", "P": "RGB", "PA": "RGBA", "RGBX": "RGB", "YCbCr": "RGB", "HSV": "RGB"}
_DEPTHS = {"1": "1-bit grey", "P": "8-bit palette", "PA": "8-bit palette with alpha"}


def open_image(file: BinaryIO) -> ImageFile.ImageFile:
    """`Image.open` without its limit on size, which is a global that belongs to the host program."""
    warnings.filterwarnings("ignore", category=UserWarning, module=r"PIL\.(Ico|Jpeg|Tiff)ImagePlugin")
    prefix = file.read(16)
    tried = set(_NOT_PICTURES)
    claim = None
    for register in (Image.preinit, Image.init):
        register()
        for name in sorted(
            (name for name in Image.ID if name not in tried), key=lambda name: name in _WEAK_SIGNATURES
        ):
            tried.add(name)
            factory, accepts = Image.OPEN[name]
            try:
                if accepts is None or ((verdict := accepts(prefix)) and not isinstance(verdict, str)):
                    file.seek(0)
                    return factory(file, "")
            except (SyntaxError, IndexError, TypeError, struct.error) as error:
                # This is how a plug-in says "not mine", even of a file with its signature.
                claim = claim or ((name, error) if accepts else None)
    if claim and re.search(r"(?i)unsupported|unknown", str(claim[1])):
        raise ViewerError(f"this kind of {claim[0]} is not supported: {claim[1]}")
    if claim and claim[0] not in _WEAK_SIGNATURES:
        raise ViewerError(f"the {claim[0]} file is cut off or damaged")
    raise ViewerError("not a picture in any known format")


class PillowReader(Reader):
    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.image = open_image(file)
        self.format = self.format or self.image.format or ""
        if self.format in _PAGED:
            self.pages = max(getattr(self.image, "n_frames", 1), 1)
        if self.format == "FLI" and self.pages > 1:
            self.animated = True
            self.plays = 0

    def header(self, page: int) -> Header:
        if self.format == "DCX":  # Its pages differ in size.
            self.image.seek(page)
        return header_of(self.image)

    def read(self, page: int) -> Decoded:
        if self.pages > 1:
            self.image.seek(page)
        try:
            self.image.load()
        except OSError:
            if self.pages > 1 or not self._salvage():
                raise
            self.damage = DAMAGED
        decoded = decoded_from(self.image)
        decoded.icc = self.image.info.get("icc_profile")
        return decoded

    def _salvage(self) -> bool:
        """Settle for the rows decoded before an error; False if there are none."""
        # From 13.1, Pillow drops those rows unless their memory was there before it began.
        self.image.load_prepare()
        with contextlib.suppress(OSError):
            self.image.load()
        self.image.tile = []
        try:
            return self.image.getbbox(alpha_only=False) is not None
        except (OSError, AssertionError):
            return False

    def metadata(self, page: int) -> Metadata:
        return _metadata(self.image)

    def delay(self, page: int) -> float:
        if self.animated:  # Pillow learns it by decoding the frame, which it then keeps.
            self.image.seek(page)
            self.image.load()
        return float(self.image.info.get("duration", 0)) / 1000


def header_of(image: Image.Image) -> Header:
    channels = 4 if image.mode == "P" else len(image.getbands())
    return Header(image.size, channels, 4 if image.mode in ("I", "F") else 2 if ";16" in image.mode else 1)


def from_image(image: Image.Image) -> tuple[Decoded, Metadata]:
    """The current frame of a caller's image, with its profile and tags. The image is left alone."""
    image.load()  # Pillow rotates a TIFF upright as it loads, and drops its orientation.
    decoded = decoded_from(image)
    decoded.icc = image.info.get("icc_profile")
    try:
        orientation = image.getexif().get(ExifTags.Base.Orientation)
    except (SyntaxError, ValueError, struct.error):
        orientation = 1
    decoded.orientation = orientation if isinstance(orientation, int) and 1 <= orientation <= 8 else 1
    return decoded, _metadata(image)


def _metadata(image: Image.Image) -> Metadata:
    xmp = image.info.get("xmp", b"")
    x, y = image.info.get("dpi", (0, 0))
    # Many writers of PCX put the size of the picture, or of the screen, where its resolution belongs.
    if image.format in ("PCX", "DCX") and ((x, y) == image.size or 320 <= x != y):
        x = y = 0
    return Metadata.of(
        exif.parse(image.info.get("exif", b"")),
        xmp if isinstance(xmp, bytes) else b"",
        Resolution.of(float(x), float(y)),
    )


def decoded_from(image: Image.Image) -> Decoded:
    """A copy of a loaded image's samples, made in bands: `np.asarray` would hold them three times."""
    mode = _PLAIN_MODES.get(image.mode, image.mode)
    if image.mode in ("1", "L", "P", "RGB") and image.has_transparency_data:
        mode += "A"

    def copy(rows: slice) -> Stored:
        band = image.crop((0, rows.start, image.width, rows.stop))
        return np.asarray(band if band.mode == mode else band.convert(mode))

    first = copy(slice(0, 1))
    samples = np.empty((image.height, *first.shape[1:]), first.dtype.newbyteorder("="))
    for rows in bands(image.height, image.width):
        samples[rows] = copy(rows)
    if mode == "LAB":
        samples[..., 1:] ^= 0x80  # from signed to offset
    elif mode == "I" and image.format == "PPM":
        samples = samples.astype(np.uint16)  # Pillow widens a 16-bit PGM.
    elif mode.startswith("I;16") and "transparency" in image.info:
        alpha = np.where(samples == image.info["transparency"], np.uint16(0), np.uint16(0xFFFF))
        samples = np.dstack([samples, alpha])
    return Decoded(
        samples, _MODELS.get(mode), depth=_DEPTHS.get(image.mode, ""), premultiplied=mode[-1] == "a"
    )
