"""Photoshop's PSD and PSB, by psd-tools: the merged picture, or the layers composed where there is none."""

import contextlib
import dataclasses
import struct
import warnings
from collections.abc import Callable
from typing import BinaryIO

import numpy as np
from psd_tools import PSDImage
from psd_tools.api.layers import AdjustmentLayer, Layer
from psd_tools.api.utils import get_transparency_index, has_transparency
from psd_tools.compression import PSDDecompressionWarning
from psd_tools.constants import ColorMode, Compression, Resource, Tag
from psd_tools.psd import PSD

from viewer.core.arrays import Indices, Stored
from viewer.core.errors import extra_needed
from viewer.core.pixels import bands, quantise, white_level
from viewer.images.colour.models import Model
from viewer.images.colour.profiles import from_profile, primaries_of
from viewer.images.colour.spaces import LINEAR, SRGB, ColourSpace, UnusableColoursError, from_cmyk, from_lab
from viewer.images.metadata import exif
from viewer.images.metadata.record import Metadata, Resolution
from viewer.images.readers.psd_inks import inks_of, print_over
from viewer.images.readers.reader import Decoded, Header, Reader

# Any other mode is shown as grey. A duotone's inks are in a private format, for Photoshop alone.
_MODELS = {ColorMode.RGB: Model.RGB, ColorMode.CMYK: Model.CMYK, ColorMode.LAB: Model.LAB}
_WITH_NO_PROFILE = {Model.CMYK: from_cmyk, Model.LAB: from_lab}  # the ways to sRGB
_WITH_PROFILE = (ColorMode.GRAYSCALE, ColorMode.INDEXED, ColorMode.RGB, ColorMode.CMYK)
_WITHOUT_LAYERS = (ColorMode.BITMAP, ColorMode.INDEXED, ColorMode.MULTICHANNEL)
_TYPES = {1: np.uint8, 8: np.uint8, 16: np.uint16, 32: np.float32}
_EFFECTS = (
    Tag.OBJECT_BASED_EFFECTS_LAYER_INFO,
    Tag.OBJECT_BASED_EFFECTS_LAYER_INFO_V0,
    Tag.OBJECT_BASED_EFFECTS_LAYER_INFO_V1,
)
_HEADER = 26  # bytes
_ALL_PIXELS = ("pixel", "group", "type", "smartobject", "artboard")  # kinds of layer


class PsdReader(Reader):
    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        version, self.channels, height, width, self.depth, mode = struct.unpack(
            ">4xH6xHIIHH", self.bytes_at(0, _HEADER)
        )
        self.format = "PSB" if version == 2 else "PSD"
        self.size = width, height
        self.mode = ColorMode(mode)
        self.model = _MODELS.get(self.mode, Model.GREY)
        self.dtype = np.dtype(_TYPES[self.depth])
        self.palette = self.bytes_at(_HEADER + 4, int.from_bytes(self.bytes_at(_HEADER, 4)))
        self.resources = self._resources(_HEADER + 4 + len(self.palette))

    def _resources(self, start: int) -> dict[int, bytes]:
        """Read the image resources. psd-tools would read all the layers too, which may be gigabytes."""
        block = self.bytes_at(start + 4, int.from_bytes(self.bytes_at(start, 4)))
        resources = {}
        at = 0
        while at + 12 <= len(block):
            number, name_length = struct.unpack_from(">4xHB", block, at)
            at += 12 + name_length // 2 * 2
            length = int.from_bytes(block[at - 4 : at])
            resources[number] = block[at : at + length]
            at += length + length % 2
        return resources

    def header(self, page: int) -> Header:
        channels = max(self.channels, 3) if self.mode == ColorMode.INDEXED else self.channels
        return Header(self.size, channels, self.dtype.itemsize)

    def metadata(self, page: int) -> Metadata:
        x, y = struct.unpack_from(">I4xI", self.resources.get(Resource.RESOLUTION_INFO, b"").ljust(12, b"\0"))
        (wideness,) = struct.unpack_from(
            ">4xd", self.resources.get(Resource.PIXEL_ASPECT_RATIO, b"").ljust(12, b"\0")
        )
        wideness = wideness or 1
        resolution = Resolution.of(x / 65536, y / 65536 * wideness) or Resolution.of(1, wideness, None)
        tags = exif.parse(self.resources.get(Resource.EXIF_DATA_1, b""))
        metadata = Metadata.of(tags, self.resources.get(Resource.XMP_METADATA, b""), resolution)
        return dataclasses.replace(metadata, iptc=self.resources.get(Resource.IPTC_NAA, b""))

    def read(self, page: int) -> Decoded:
        self.file.seek(0)
        warnings.filterwarnings("ignore", module=r"psd_tools\.|viewer\.images\.readers\.psd")
        # psd-tools would fill the channel with black.
        warnings.simplefilter("error", PSDDecompressionWarning)
        record = PSD.read(self.file)
        psd = PSDImage(record)
        if psd.has_preview() or not len(psd) or self.mode in _WITHOUT_LAYERS:
            decoded = self._merged(record, psd)
        else:
            decoded = self._composed(psd)
        if self.model is Model.CMYK:  # Photoshop counts paper, not ink.
            inks = decoded.samples[..., :4]
            np.subtract(self.dtype.type(white_level(self.dtype)), inks, out=inks)
        icc = self.resources.get(Resource.ICC_PROFILE) if self.mode in _WITH_PROFILE else None
        if self.depth == 32:  # Always linear, whatever curves the profile has.
            decoded.space = ColourSpace(primaries_of(icc or b"") or SRGB, LINEAR)
        else:
            decoded.icc = icc
        self._add_inks(decoded, record)
        decoded.orientation = 1  # Photoshop rotates a photograph as it opens it, but keeps its EXIF.
        decoded.left_out = "its layers"
        return decoded

    def _add_inks(self, decoded: Decoded, record: PSD) -> None:
        """If the file has spot inks, make `decoded` sRGB, and print them over it."""
        first = 0 if self.mode == ColorMode.MULTICHANNEL else self.model.channels
        inks = [ink for ink in inks_of(self.resources) if first + ink.channel < self.channels]
        if not inks or self.depth not in (8, 16) or self.mode == ColorMode.INDEXED:
            return
        samples = np.atleast_3d(decoded.samples)
        colours, alpha = np.split(samples, [self.model.channels], axis=2)
        to_srgb: Callable[[Stored], Stored] | None = _WITH_NO_PROFILE.get(self.model)
        with contextlib.suppress(UnusableColoursError):
            to_srgb = from_profile(decoded.icc, self.model, self.dtype).apply if decoded.icc else to_srgb
        pixels = np.full((*samples.shape[:2], 3 + alpha.shape[2]), white_level(self.dtype), self.dtype)
        pixels[..., 3:] = alpha
        for rows in bands(*samples.shape[:2]) if first else ():
            pixels[rows, :, :3] = to_srgb(colours[rows]) if to_srgb else colours[rows]
        print_over(pixels, self._planes(record)[first:], inks)
        contents = f"{self.model} with spot inks" if first else "spot inks"
        decoded.depth = f"{self.depth}-bit {contents}"
        decoded.samples, decoded.model, decoded.icc = pixels, Model.RGB, None
        decoded.remark = decoded.remark if first else ""

    def _planes(self, record: PSD) -> Stored:
        """Every channel of the merged picture, as (C, H, W). At one bit, eight pixels share a byte."""
        data = record.image_data.get_data(record.header, split=False)
        assert isinstance(data, bytes)
        return np.frombuffer(data, self.dtype.newbyteorder(">")).reshape(self.channels, self.size[1], -1)

    def _merged(self, record: PSD, psd: PSDImage) -> Decoded:
        width, height = self.size
        if record.image_data.compression == Compression.RLE:  # psd-tools would pad missing rows with black.
            lengths = np.frombuffer(
                record.image_data.data, f">u{2 * record.header.version}", height * self.channels
            )
            if lengths.nbytes + lengths.sum() > len(record.image_data.data):
                raise ValueError("it ends too soon")
        planes = self._planes(record)
        if self.depth == 1:
            return Decoded(1 - np.unpackbits(planes[0], axis=1)[:, :width], bits=1)
        if self.mode == ColorMode.INDEXED:
            return self._looked_up(planes[0])
        if self.mode == ColorMode.MULTICHANNEL:
            return Decoded(
                planes[0],
                remark=f"showing the first of its {self.channels} inks" if self.channels > 1 else "",
            )
        alpha = self._alpha_channel(psd)
        samples = np.stack(
            [planes[index] for index in (*range(self.model.channels), *alpha)], axis=-1, dtype=self.dtype
        )
        if alpha and _lies_on_white(samples, self.model):
            _take_off_white(samples, self.model)
        return Decoded(samples, self.model)

    def _alpha_channel(self, psd: PSDImage) -> list[int]:
        """The channel that is the picture's transparency, if any is. Others are saved selections or inks."""
        colours = self.model.channels
        if self.channels <= colours or not has_transparency(psd):
            return []
        if (index := get_transparency_index(psd)) >= colours:
            return [index]
        names = self.resources.get(Resource.ALPHA_NAMES_PASCAL, b"")
        return [] if names and not len(psd) and b"Transp" not in names else [colours]

    def _looked_up(self, indices: Indices) -> Decoded:
        colours = np.frombuffer(self.palette[:768], np.uint8).reshape(3, 256).T
        if clear := self.resources.get(Resource.TRANSPARENCY_INDEX):
            alpha = np.where(np.arange(256) == int.from_bytes(clear), np.uint8(0), np.uint8(255))
            colours = np.column_stack([colours, alpha])
        return Decoded(colours[indices], depth="8-bit palette")

    def _composed(self, psd: PSDImage) -> Decoded:
        from psd_tools.composite import composite

        layers = [layer for layer in psd.descendants() if layer.is_visible()]
        exact = all(layer.kind in _ALL_PIXELS and not layer.has_effects() for layer in layers)
        remark = "" if exact else "it has no merged picture, so its effects and adjustments are approximate"
        try:
            colour, _, alpha = composite(psd)
        except ImportError:
            for layer in layers:
                _keep_only_pixels(layer)
            colour, _, alpha = composite(psd)
            remark = f"it has no merged picture; {extra_needed('psd', 'drawing its shapes and effects')}"
        samples = quantise(colour if alpha.min() > 1 - 1e-5 else np.dstack([colour, alpha]), self.dtype)
        return Decoded(samples, self.model, remark=remark)


def _keep_only_pixels(layer: Layer) -> None:
    """Leave nothing for psd-tools to draw, which would need its optional libraries."""
    layer.visible = layer.is_group() or (layer.has_pixels() and not isinstance(layer, AdjustmentLayer))
    for tag in _EFFECTS:
        layer.tagged_blocks.pop(tag, None)


def _lies_on_white(samples: Stored, model: Model) -> bool:
    """Whether the merged picture is blended with white, as Photoshop's is and some others' are not."""
    white = white_level(samples.dtype)
    for rows in bands(*samples.shape[:2]):
        darkest = samples[rows, :, 0] if model is Model.LAB else samples[rows, :, :-1].min(axis=2)
        if np.mean(darkest.astype(np.float32) + samples[rows, :, -1] < 0.98 * white) > 0.01:
            return False
    return True


def _take_off_white(samples: Stored, model: Model) -> None:
    """Undo the blending with white, which Photoshop does for programs that know no transparency."""
    white = np.array([1, 0.5, 0.5] if model is Model.LAB else [1], np.float32)
    for rows in bands(*samples.shape[:2]):
        values = samples[rows] / np.float32(white_level(samples.dtype))
        colour = values[..., :-1]
        alpha = values[..., -1:]
        straight = np.where(alpha > 0, white + (colour - white) / alpha, colour)
        samples[rows, :, :-1] = quantise(straight, samples.dtype)
