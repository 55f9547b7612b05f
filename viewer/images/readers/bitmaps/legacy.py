"""The old formats that are left to Pillow, mended where it differs from ImageMagick and ffmpeg."""

import io
import re
from typing import Any, BinaryIO

from PIL import ImageColor

from viewer.images.readers.pillow import PillowReader
from viewer.images.readers.reader import Decoded

_Arguments = tuple[Any, ...] | str | None  # of one of Pillow's decoders, with the order of bytes first

_SUN_ORDERS = {"BGRX": "XBGR", "RGBX": "XRGB"}  # The spare byte comes first.


class LegacyReader(PillowReader):
    def __init__(self, file: BinaryIO) -> None:
        file.seek(0)
        if file.read(9) == b"/* XPM */":
            file = io.BytesIO(
                b"/* XPM */"
                + re.sub(
                    rb'(?m)(?<=\sc)\s+([#\w][\w ]*?)(?=\s[msg]4?\s|",?\s*$)', _in_hexadecimal, file.read()
                )
            )
        super().__init__(file)
        image = self.image
        self.has_alpha_bit = self.format == "TGA" and any("15Z" in str(tile.args) for tile in image.tile)
        if self.format == "SUN":
            image.tile = [tile._replace(args=_reordered(tile.args)) for tile in image.tile]

    def read(self, page: int) -> Decoded:
        decoded = super().read(page)
        if self.format == "XBM":
            decoded.samples = 255 - decoded.samples  # A set bit is ink.
        elif self.format == "TGA" and self.image.mode == "RGBA":
            self._mend_tga_alpha(decoded)
        elif self.format == "ICNS":
            decoded.left_out = "its other sizes"
        if self.image.info.get("id_section"):
            decoded.left_out = "its comment"
        return decoded

    def blocks(self) -> set[str]:
        footer = self.bytes_at(max(self.length - 26, 0))
        is_extended = self.format == "TGA" and footer[8:].startswith(b"TRUEVISION") and any(footer[:8])
        return {"its extension area"} if is_extended else set()

    def _mend_tga_alpha(self, decoded: Decoded) -> None:
        alpha = decoded.samples[..., 3]
        is_declared = self.bytes_at(17, 1)[0] & 0x0F
        if self.has_alpha_bit:
            alpha ^= 255  # Pillow takes a set bit for clear.
        # Old writers do not tell padding from alpha.
        if not alpha.any() and (self.has_alpha_bit or not is_declared):
            decoded.samples = decoded.samples[..., :3]


def _reordered(arguments: _Arguments) -> _Arguments:
    if isinstance(arguments, str):
        return _SUN_ORDERS.get(arguments, arguments)
    return arguments and (_reordered(arguments[0]), *arguments[1:])


def _in_hexadecimal(match: re.Match[bytes]) -> bytes:
    """An XPM's colour as #rrggbb, the one form that Pillow reads rightly."""
    name = match[1].decode().replace(" ", "").lower()
    if name == "none":
        return b" None"
    if name.startswith("#") and len(name) in (4, 7, 10, 13):
        digits = len(name) // 3
        colour = [
            round(int(name[at : at + digits], 16) * 255 / (16**digits - 1))
            for at in range(1, len(name), digits)
        ]
    elif grey := re.fullmatch(r"gr[ae]y(\d\d?|100)", name):
        colour = [round(int(grey[1]) * 2.55)] * 3
    elif name in ImageColor.colormap:
        colour = list(ImageColor.getrgb(name))
    else:
        return match[0]
    return b" #" + bytes(colour).hex().encode()
