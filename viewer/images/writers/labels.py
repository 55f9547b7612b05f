"""What a written file says about its pixels, in the forms that formats share."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from viewer.core.arrays import Stored
from viewer.images.metadata import exif
from viewer.images.metadata.exif import Exif, Field, FieldType, Tag
from viewer.images.metadata.record import Metadata

if TYPE_CHECKING:
    from viewer.images.colour.spaces import Primaries

_SRGB = 1  # as EXIF names colour spaces
_UNCALIBRATED = 0xFFFF


class FileLabel(NamedTuple):
    metadata: Metadata = Metadata()
    icc: bytes | None = None  # the pixels' profile, if they are not sRGB
    says_srgb: bool = True  # whether sRGB is stated, where the format can leave it unsaid
    quality: int | None = None  # from 1 to 100, for a format that can be lossy; None for its usual one
    light: "Primaries | None" = None  # if the pixels are amounts of light, their primaries
    measurements: bool = False  # whether the pixels are numbers that stand for no colour
    no_data: float | None = None  # the value that marks a gap among them
    pages: int = 1  # how many frames or pages the file will have
    delay: float = 0  # the seconds for which a frame shows; 0 for a page
    plays: int = 0  # how often an animation is shown in all; 0 is for ever
    layout: Mapping[str, Any] = MappingProxyType({})  # tifffile's arguments, for samples that are not RGB

    def profile(self, pixels: Stored) -> bytes | None:
        """The ICC profile to write with the pixels, if any."""
        grey = pixels.shape[2] < 3
        if self.icc or not (self.says_srgb or self.light):
            return self.icc
        from viewer.images.colour import describing

        if own := self.light:
            return describing.linear_profile(own.name, (own.red, own.green, own.blue), own.white, grey)
        return describing.srgb_profile(grey)

    @property
    def dpi(self) -> tuple[float, float] | None:
        resolution = self.metadata.resolution
        return (resolution.x, resolution.y) if resolution and resolution.absolute else None

    def whole_dpi(self) -> tuple[int, int] | None:
        """The resolution in whole dots an inch, for formats that keep it in 16 bits."""
        x, y = map(round, self.dpi or (0, 0))
        return (x, y) if min(x, y) > 0 and max(x, y) < 1 << 16 else None

    @property
    def has_tags(self) -> bool:
        tags = self.metadata.exif
        return bool(tags.main or tags.photo or tags.gps)

    def tags(self) -> Exif:
        """The metadata's tags, with those that EXIF requires."""
        tags = self.metadata.exif
        main = tags.main | {Tag.ORIENTATION: Field(FieldType.SHORT, (1,))}
        if self.dpi:
            main[Tag.X_RESOLUTION] = Field.of_fraction(self.dpi[0])
            main[Tag.Y_RESOLUTION] = Field.of_fraction(self.dpi[1])
            main[Tag.RESOLUTION_UNIT] = Field(FieldType.SHORT, (2,))
        required: exif.Directory = {
            Tag.VERSION: Field(FieldType.UNDEFINED, b"0232"),
            Tag.COLOUR_SPACE: Field(FieldType.SHORT, (_UNCALIBRATED if self.icc else _SRGB,)),
        }
        return tags._replace(main=main, photo=tags.photo and required | tags.photo)

    def exif_block(self) -> bytes:
        """The tags as an EXIF block, which is empty if there is nothing to say."""
        return exif.encode(self.tags()) if self.has_tags or self.dpi else b""

    def notes(self, format_name: str) -> list[tuple[bytes, bytes]]:
        return [(note.kind, note.body) for note in self.metadata.notes if note.format == format_name]


# (H, W, C) pixels that a format can hold as they are, and what it says of them.
Page = tuple[Stored, FileLabel]


def label_for_copy(source: Metadata, keep_location: bool = False, strip: bool = False) -> FileLabel:
    """What a new file says of a source with this metadata. With `strip`, nothing."""
    return FileLabel(says_srgb=False) if strip else FileLabel(source.for_copy(keep_location))
