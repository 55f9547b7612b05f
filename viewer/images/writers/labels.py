"""What a written file says about its pixels, in the forms that formats share."""

import functools
from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.pixels import srgb_to_linear
from viewer.images.metadata import exif
from viewer.images.metadata.exif import Exif, Field, Kind, Tag
from viewer.images.metadata.record import Metadata

_SRGB = 1  # as EXIF names colour spaces
_UNCALIBRATED = 0xFFFF


class Label(NamedTuple):
    metadata: Metadata = Metadata()
    icc: bytes | None = None  # the pixels' profile, if they are not sRGB
    says_srgb: bool = True  # whether sRGB is stated, where the format can leave it unsaid
    quality: int | None = None  # from 1 to 100, for a format that can be lossy; None for its usual one

    def profile(self, pixels: Stored) -> bytes | None:
        return self.icc or (_srgb_profile(grey=pixels.shape[2] < 3) if self.says_srgb else None)

    @property
    def dpi(self) -> tuple[float, float] | None:
        resolution = self.metadata.resolution
        return (resolution.x, resolution.y) if resolution and resolution.absolute else None

    def whole_dpi(self) -> tuple[int, int] | None:
        """For formats that keep it in 16 bits."""
        x, y = map(round, self.dpi or (0, 0))
        return (x, y) if min(x, y) > 0 and max(x, y) < 1 << 16 else None

    @property
    def has_tags(self) -> bool:
        tags = self.metadata.exif
        return bool(tags.main or tags.photo or tags.gps)

    def tags(self) -> Exif:
        """The metadata's tags, with those that EXIF requires."""
        tags = self.metadata.exif
        main = tags.main | {Tag.ORIENTATION: Field(Kind.SHORT, (1,))}
        if self.dpi:
            main[Tag.X_RESOLUTION] = Field.of_fraction(self.dpi[0])
            main[Tag.Y_RESOLUTION] = Field.of_fraction(self.dpi[1])
            main[Tag.RESOLUTION_UNIT] = Field(Kind.SHORT, (2,))
        required: exif.Directory = {
            Tag.VERSION: Field(Kind.UNDEFINED, b"0232"),
            Tag.COLOUR_SPACE: Field(Kind.SHORT, (_UNCALIBRATED if self.icc else _SRGB,)),
        }
        return tags._replace(main=main, photo=tags.photo and required | tags.photo)

    def exif_block(self) -> bytes:
        """Empty if there is nothing to say."""
        return exif.encode(self.tags()) if self.has_tags or self.dpi else b""

    def notes(self, format_name: str) -> list[tuple[bytes, bytes]]:
        return [(note.kind, note.body) for note in self.metadata.notes if note.format == format_name]


STRIPPED = Label(says_srgb=False)


@functools.cache
def _srgb_profile(grey: bool) -> bytes:
    import imagecodecs

    if grey:
        curve = srgb_to_linear(np.linspace(0, 1, 256)) * 65535
        profile = imagecodecs.cms_profile(
            "gray", whitepoint=[0.3457, 0.3585, 1], transferfunction=np.rint(curve).astype(np.uint16)
        )
    else:
        profile = imagecodecs.cms_profile("srgb")
    # With a fixed date in place of today's, the same picture gives the same file.
    return profile[:24] + np.array([2020, 1, 1, 0, 0, 0], ">u2").tobytes() + profile[36:]
