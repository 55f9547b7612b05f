"""OpenEXR, by its makers' library. Each layer of each part is a page."""

import contextlib
import io
import re
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import OpenEXR

from viewer.core.arrays import Floats, Integers, Plane
from viewer.core.pixels import LUMINANCE, Size
from viewer.core.stderr import intercepted
from viewer.images.colour.spaces import LINEAR, SRGB, XYZ, ColourSpace, Primaries
from viewer.images.metadata.exif import Tag
from viewer.images.metadata.record import Metadata, Resolution
from viewer.images.readers.reader import Decoded, Header, Reader

TEXT_ATTRIBUTES = {
    Tag.DATE_TAKEN: "capDate",
    Tag.MAKE: "cameraMake",
    Tag.MODEL: "cameraModel",
    Tag.LENS_MODEL: "lensModel",
    Tag.ARTIST: "Artist",  # as OpenImageIO writes it; the standard has none
    Tag.COPYRIGHT: "owner",
}
COLOUR_SPACE_ATTRIBUTE = "colorInteropID"
MEASUREMENTS = "data"  # what that attribute says of channels that are not colours
_WRITTEN_AGAIN = {
    *TEXT_ATTRIBUTES.values(), "channels", "chromaticities", "chunkCount", "compression", "dataWindow",
    "displayWindow", "lineOrder", "name", "pixelAspectRatio", "screenWindowCenter", "screenWindowWidth",
    "type", "xDensity", COLOUR_SPACE_ATTRIBUTE,
}  # fmt: skip
_LUMINANCE_AND_CHROMA = ("Y", "RY", "BY")
_COLOUR_SETS = (("R", "G", "B"), ("RED", "GREEN", "BLUE"), _LUMINANCE_AND_CHROMA, ("X", "Y", "Z"), ("Y",))


class _ChannelSet(NamedTuple):
    part: int
    colours: tuple[str, ...]  # the channels' whole names; "" for one of R, G and B that is missing
    alpha: str = ""
    is_light: bool = True  # False for other data, such as depths


class OpenExrReader(Reader):
    format = "OpenEXR"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        with _silenced():
            self.headers = [dict(part.header) for part in OpenEXR.File(file, header_only=True).parts]
        flat = (OpenEXR.scanlineimage, OpenEXR.tiledimage)
        parts = [part for part, header in enumerate(self.headers) if header.get("type", flat[0]) in flat]
        if not parts:
            raise NotImplementedError("it is deep, with many samples to a pixel")
        self.layers = [layer for part in parts for layer in _layers(part, self.headers[part])]
        self.pages = len(self.layers)

    def header(self, page: int) -> Header:
        """The page's header. It counts every channel of every part, since the library decodes all at once."""
        width, height = _size(self.headers[self.layers[page].part]["displayWindow"])
        samples = sum(
            len(header["channels"]) * int(np.prod(_size(header["dataWindow"]))) for header in self.headers
        )
        return Header((width, height), max(samples // max(width * height, 1), 4), 4)

    def metadata(self, page: int) -> Metadata:
        header = self.headers[self.layers[page].part]
        x = header.get("xDensity", 1)
        y = x * header["pixelAspectRatio"]
        resolution = Resolution.of(x, y) if "xDensity" in header else Resolution.of(x, y, None)
        texts = {
            tag: text for tag, name in TEXT_ATTRIBUTES.items() if isinstance(text := header.get(name), str)
        }
        return Metadata(resolution=resolution).with_texts(texts)

    def _name(self, layer: _ChannelSet) -> str:
        """The part's name, and then the channels' shared prefix, or the name of a channel that is alone."""
        part = self.headers[layer.part].get("name", "") if len(self.headers) > 1 else ""
        first = next(filter(None, layer.colours))
        prefix = first.rpartition(".")[0] if layer.is_light or len(layer.colours) > 1 else first
        return prefix if prefix.startswith(part) else ".".join(filter(None, (part, prefix)))

    def read(self, page: int) -> Decoded:
        layer = self.layers[page]
        header = self.headers[layer.part]
        with _silenced():
            parts = OpenEXR.File(io.BytesIO(self.bytes_at(0)), separate_channels=True).parts
        if len(parts) < len(self.headers):
            raise ValueError("some of its pixels are missing")
        channels = parts[layer.part].channels
        primaries = _primaries(header)
        size = _size(header["dataWindow"])
        planes = [_plane(channels.get(name), size) for name in layer.colours]
        if _endings(layer.colours) == _LUMINANCE_AND_CHROMA:
            planes = _from_chroma(planes, primaries)
        # An alpha of all zeros would hide the picture.
        if layer.alpha and (alpha := _plane(channels[layer.alpha], size)).any():
            planes.append(alpha)

        decoded = Decoded(_in_display_window(planes, header), premultiplied=True, layer=self._name(layer))
        decoded.bits = 8 * max(channels[name].pixels.itemsize for name in layer.colours if name)
        if layer.is_light and header.get(COLOUR_SPACE_ATTRIBUTE) != MEASUREMENTS:
            # The format's XYZ is absolute: its white of equal energy is only there to make the matrix work.
            decoded.space = ColourSpace(primaries, LINEAR, adapted=primaries is not XYZ)
        if not layer.is_light or len(channels) > len(planes):
            decoded.left_out = "its channels"
        elif not np.array_equal(header["dataWindow"], header["displayWindow"]):
            decoded.left_out = "its data window"
        elif others := sorted(header.keys() - _WRITTEN_AGAIN):
            decoded.left_out = f"its attribute {others[0]!r}"
        return decoded


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """Catch what the library and its binding print. What other threads print is passed on."""
    printed = io.StringIO()
    try:
        with intercepted(rb"<python_buffer>"), contextlib.redirect_stdout(printed):
            yield
    finally:
        print(re.sub(r"(?m)^Warning: .*\n", "", printed.getvalue()), end="")


def _layers(part: int, header: dict[str, Any]) -> Iterator[_ChannelSet]:
    """Channels that share a prefix, the main layer first. Any channel left over is a grey page."""
    groups: dict[str, dict[str, str]] = {}
    for channel in header["channels"]:
        prefix, _, ending = channel.name.rpartition(".")
        groups.setdefault(prefix, {})[ending.upper()] = channel.name
    others = []
    for prefix in sorted(groups, key=lambda prefix: (bool(prefix), not prefix.endswith("Combined"))):
        names = groups[prefix]
        endings = next((each for each in _COLOUR_SETS if names.keys() >= set(each)), ())
        if not endings and names.keys() & set("RGB"):
            endings = ("R", "G", "B")
        if endings:
            colours = tuple(names.pop(ending, "") for ending in endings)
            yield _ChannelSet(
                part, colours, names.pop("A", "") or names.pop("ALPHA", ""), is_light=endings[0] != "X"
            )
        others += [_ChannelSet(part, (name,), is_light=False) for name in names.values()]
    yield from others


def _endings(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name.rpartition(".")[2].upper() for name in names)


def _size(window: tuple[Integers, Integers]) -> Size:
    (left, top), (right, bottom) = window
    return int(right) - int(left) + 1, int(bottom) - int(top) + 1


def _primaries(header: dict[str, Any]) -> Primaries:
    if "chromaticities" not in header:
        return SRGB
    red, green, blue, white = zip(header["chromaticities"][::2], header["chromaticities"][1::2], strict=True)
    return Primaries.of(red, green, blue, white)


def _plane(channel: Any, size: Size) -> Plane:
    """A channel's value at every pixel of the data window. Subsampled ones are interpolated."""
    width, height = size
    if channel is None:
        return np.zeros((height, width), np.float32)
    plane: Plane = channel.pixels
    for axis, step in enumerate((channel.ySampling, channel.xSampling)):
        if step > 1:
            before, remainder = np.divmod(np.arange(size[1 - axis]), step)
            share = np.expand_dims(remainder / step, 1 - axis).astype(np.float32)
            plane = plane.take(before, axis) * (1 - share) + plane.take(before + 1, axis, mode="clip") * share
    return plane


def _from_chroma(planes: list[Plane], primaries: Primaries) -> list[Plane]:
    """RGB from luminance and chroma. Chroma is a colour's excess over luminance, as a share of it."""
    weights = np.array(LUMINANCE, np.float32) @ primaries.to_srgb() / sum(LUMINANCE)
    luminance, red_chroma, blue_chroma = (plane.astype(np.float32) for plane in planes)
    red = (red_chroma + 1) * luminance
    blue = (blue_chroma + 1) * luminance
    return [red, (luminance - weights[0] * red - weights[2] * blue) / weights[1], blue]


def _in_display_window(planes: list[Plane], header: dict[str, Any]) -> Floats:
    """The planes, cropped or padded with zeros to the display window, which is the picture's frame."""
    width, height = _size(header["displayWindow"])
    left, top = (
        int(offset)
        for offset in np.subtract(header["dataWindow"][0], header["displayWindow"][0], dtype=np.int64)
    )
    samples = np.zeros((height, width, len(planes)), np.result_type(np.float32, *planes))
    for index, plane in enumerate(planes):
        target = samples[max(top, 0) :, max(left, 0) :, index]
        visible = plane[max(-top, 0) :, max(-left, 0) :][: target.shape[0], : target.shape[1]]
        target[: visible.shape[0], : visible.shape[1]] = visible
    return samples
