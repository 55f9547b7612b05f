"""When, how and by whom a picture was made, and which of that goes into a file that we write."""

import contextlib
import dataclasses
import math
import re
import zlib
from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple

from viewer.images.metadata.exif import Directory, Exif, Field, FieldType, Tag, as_text
from viewer.images.metadata.iptc import datasets

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

INCH = 0.0254  # metres

_EXIF_UNITS: dict[float, float] = {0: INCH, 2: INCH, 3: 0.01}  # Inches are the default.
_XMP_ORIENTATION = rb"""(tiff:Orientation(?:=["']|>))(\d)"""
_CAMERA = (Tag.MAKE, Tag.MODEL, Tag.DATE)
_SHOT = (
    *(Tag.DATE_TAKEN, Tag.DATE_DIGITISED, Tag.TIME_ZONE_TAKEN, Tag.SUBSECOND_TAKEN, Tag.LENS_MAKE),
    *(Tag.LENS_MODEL, Tag.EXPOSURE_TIME, Tag.F_NUMBER, Tag.ISO, Tag.EXPOSURE_BIAS, Tag.FOCAL_LENGTH),
)
_LONGEST_CAPTION = 2000  # characters, as in IPTC. A longer one in EXIF is some instrument's settings.
# How the descriptions start in which programs keep the layout of a TIFF's pages, and no caption.
_LAYOUTS = ('{"shape"', "shape=", "ImageJ=", "<?xml", "<OME", "<MetaData>", "Aperio ")
_LONGEST_TEXT = 1 << 20  # bytes that a compressed text may grow to
# Tags that say how the samples are stored, by their ranges in TIFF 6.0. They would be wrong in another file.
_STORAGE = {
    *range(254, 267), 273, 274, *range(277, 285), *range(288, 294), 296, 297, 301, *range(317, 348),
    *range(512, 533), Tag.XMP, 34675, Tag.WIDTH, Tag.HEIGHT,
}  # fmt: skip


class Resolution(NamedTuple):
    """Pixels to an inch, across and down. Unless `absolute`, only their ratio is known."""

    x: float
    y: float
    absolute: bool = True

    @classmethod
    def of(cls, x: float, y: float, metres: float | None = INCH) -> "Resolution | None":
        """From pixels to a unit of so many `metres`, or to an unknown one. None if they say nothing."""
        if metres and max(x, y) * INCH / metres <= 1:
            metres = None  # Writers that have no resolution to give put in 1.
        if not (0 < x < math.inf and 0 < y < math.inf) or (not metres and x == y):
            return None
        return cls(x * INCH / metres, y * INCH / metres) if metres else cls(x, y, absolute=False)

    @classmethod
    def of_exif(cls, exif: Exif) -> "Resolution | None":
        metres = _EXIF_UNITS.get(exif.number(Tag.RESOLUTION_UNIT))
        return cls.of(exif.number(Tag.X_RESOLUTION), exif.number(Tag.Y_RESOLUTION), metres)


class Note(NamedTuple):
    """A block that only its own format has a place for: a JPEG's comment, say, or a PNG's text chunk."""

    format: str
    kind: bytes
    body: bytes

    def png_text(self) -> tuple[str, str]:
        """The keyword and the text of a PNG's text chunk. Both are empty for any other or a damaged note."""
        if self.format != "PNG":
            return "", ""
        keyword, _, text = self.body.partition(b"\0")
        compressed = self.kind == b"zTXt" or (self.kind == b"iTXt" and text.startswith(b"\1"))
        if self.kind in (b"zTXt", b"iTXt"):  # Flags come first, and in iTXt a language and a translation.
            text = text[1:] if self.kind == b"zTXt" else text[2:].split(b"\0", 2)[-1]
        try:
            text = zlib.decompressobj().decompress(text, _LONGEST_TEXT) if compressed else text
        except zlib.error:
            return "", ""
        return as_text(keyword), as_text(text)


@dataclasses.dataclass(frozen=True)
class Metadata:
    """The tags as the file has them. The properties are for people, and are empty where it does not say."""

    exif: Exif = Exif()  # noqa: RUF009
    xmp: bytes = b""
    iptc: bytes = b""
    resolution: Resolution | None = None
    notes: tuple[Note, ...] = ()

    @classmethod
    def of(cls, exif: Exif, xmp: bytes = b"", resolution: Resolution | None = None) -> "Metadata":
        """Metadata from a file's blocks. `resolution` is the format's own, which overrules EXIF's."""
        resolution = resolution or Resolution.of_exif(exif)
        return cls(exif, xmp or exif.data(Tag.XMP), exif.data(Tag.IPTC), resolution)

    def with_texts(self, texts: dict[Tag, str]) -> "Metadata":
        """With what a format says in its own way, wherever EXIF is silent."""
        added = {tag: Field.of_text(text) for tag, text in texts.items() if text and not self.exif.text(tag)}
        main = {int(tag): field for tag, field in added.items() if tag <= Tag.COPYRIGHT}
        photo = {int(tag): field for tag, field in added.items() if tag > Tag.COPYRIGHT}
        exif = self.exif._replace(main=self.exif.main | main, photo=self.exif.photo | photo)
        return dataclasses.replace(self, exif=exif)

    @property
    def orientation(self) -> int:
        """The orientation from 1 to 8, as EXIF numbers it: from EXIF, or else XMP, or else 1 for upright."""
        value = self.exif.number(Tag.ORIENTATION)
        if not value and (match := re.search(_XMP_ORIENTATION, self.xmp)):
            value = int(match[2])
        return int(value) if value in range(1, 9) else 1

    @property
    def taken(self) -> datetime | None:
        """When the picture was taken, by the camera's clock and in no time zone."""
        for text in (
            self.exif.text(Tag.DATE_TAKEN),
            self._from_xmp("exif:DateTimeOriginal") or self._from_xmp("photoshop:DateCreated"),
            self.exif.text(Tag.DATE_DIGITISED),
            self._from_xmp("xmp:CreateDate"),
            self.exif.text(Tag.DATE),
        ):
            if match := re.match(r"(\d{4})\D(\d\d)\D(\d\d)(?:\D(\d\d):(\d\d)(?::(\d\d))?)?", text):
                year, month, day, hour, minute, second = map(int, match.groups("0"))
                with contextlib.suppress(ValueError):  # Cameras whose clock is not set write zeros.
                    return datetime(year, month, day, hour, minute, second)
        return None

    @property
    def camera(self) -> str:
        make = self.exif.text(Tag.MAKE) or self._from_xmp("tiff:Make")
        model = self.exif.text(Tag.MODEL) or self._from_xmp("tiff:Model")
        repeats_make = make.partition(" ")[0].casefold() in model.casefold()
        return model if repeats_make else f"{make} {model}".strip()

    @property
    def lens(self) -> str:
        return self.exif.text(Tag.LENS_MODEL) or self._from_xmp("aux:Lens")

    @property
    def exposure(self) -> str:
        """The camera's settings, such as "1/250 s, f/2.8, ISO 100, 35 mm"."""
        seconds = self.exif.number(Tag.EXPOSURE_TIME)
        parts = (
            ("1/{:.0f} s", 1 / seconds) if 0 < seconds <= 0.25 else ("{:.3g} s", seconds),
            ("f/{:.3g}", self.exif.number(Tag.F_NUMBER)),
            ("ISO {:.0f}", self.exif.number(Tag.ISO)),
            ("{:.4g} mm", self.exif.number(Tag.FOCAL_LENGTH)),
        )
        return ", ".join(pattern.format(value) for pattern, value in parts if value > 0)

    @property
    def author(self) -> str:
        return self.exif.text(Tag.ARTIST) or self._from_xmp("dc:creator") or self._from_iptc(80)

    @property
    def copyright(self) -> str:
        return self.exif.text(Tag.COPYRIGHT) or self._from_xmp("dc:rights") or self._from_iptc(116)

    def _from_xmp(self, name: str) -> str:
        """A property that is written as an attribute, as an element, or as the first item of a list."""
        pattern = (
            rf"""{name}=(?:"([^"]*)"|'([^']*)')|<{name}(?:\s[^<>]*)?>(?:\s*<rdf:[^<>]*>){{0,2}}([^<]*)"""
        )
        if not self.xmp or not (match := re.search(pattern.encode(), self.xmp)):
            return ""
        import html

        return html.unescape(as_text(b"".join(match.groups(b""))))

    def _from_iptc(self, dataset: int) -> str:
        return next((as_text(contents) for number, contents in datasets(self.iptc) if number == dataset), "")

    @property
    def _exif_caption(self) -> str:
        caption = self.exif.text(Tag.DESCRIPTION)
        return "" if caption.startswith(_LAYOUTS) or len(caption) > _LONGEST_CAPTION else caption

    def properties(self) -> dict[str, "Element"]:
        """All that it says in words, as XMP's properties, whichever standard it says it in."""
        from viewer.images.metadata.description import properties_of

        texts = {"Description": self._exif_caption} | dict(note.png_text() for note in self.notes)
        return properties_of(self.xmp, self.iptc, self.exif, texts)

    def for_copy(self, keep_location: bool = False) -> "Metadata":
        """What goes into a new, upright picture made from this one: date, camera, description and credits."""
        from viewer.images.metadata.description import packet_for_copy

        main = _among(self.exif.main, _CAMERA)
        photo = _among(self.exif.main | self.exif.photo, _SHOT)
        exif = Exif(main, photo, self.exif.gps if keep_location else {})
        texts = {
            Tag.DESCRIPTION: self._exif_caption,
            Tag.MAKE: self._from_xmp("tiff:Make"),
            Tag.MODEL: self._from_xmp("tiff:Model"),
            Tag.LENS_MODEL: self.lens,
            Tag.ARTIST: self.author,
            Tag.COPYRIGHT: self.copyright,
            Tag.DATE_TAKEN: f"{taken:%Y:%m:%d %H:%M:%S}" if (taken := self.taken) else "",
        }
        xmp = packet_for_copy(self.properties(), keep_location)
        return Metadata(exif, xmp, resolution=self.resolution).with_texts(texts)

    def for_replacement(self) -> "Metadata":
        """What goes into an upright picture that takes this one's place: all that is still true."""
        main, photo = (
            {tag: field for tag, field in tags.items() if tag not in _STORAGE}
            for tags in (self.exif.main, self.exif.photo)
        )
        if self.exif.text(Tag.DESCRIPTION).startswith(_LAYOUTS):
            main.pop(Tag.DESCRIPTION, None)
        exif = self.exif._replace(main=main, photo=photo, thumbnail={})
        return dataclasses.replace(self, exif=exif, xmp=xmp_with_orientation(self.xmp, 1))

    def zoomed(self, zoom: float, on_its_side: bool = False) -> "Metadata":
        """For the picture at `zoom` times the pixels, and the same size on paper."""
        if not self.resolution:
            return self
        x, y, absolute = self.resolution
        if on_its_side:
            x, y = y, x
        return dataclasses.replace(self, resolution=Resolution(x * zoom, y * zoom, absolute))

    @property
    def is_adobe_rgb(self) -> bool:
        """Whether EXIF means Adobe RGB. Cameras write "uncalibrated", with the index R03 or the primaries."""
        if self.exif.number(Tag.COLOUR_SPACE) in (1, 2):
            return self.exif.number(Tag.COLOUR_SPACE) == 2  # Some of Sony's cameras write 2.
        index = self.exif.interop.get(1, Field(FieldType.TEXT, b"")).values
        primaries = self.exif.field(Tag.PRIMARIES)
        green = [round(value, 2) for value in primaries.numbers[2:4]] if primaries else []
        return index[:3] == b"R03" or green == [0.21, 0.71]


def xmp_with_orientation(xmp: bytes, orientation: int) -> bytes:
    """`xmp`, as long as before, with this in place of any orientation that it names."""
    return re.sub(_XMP_ORIENTATION, rb"\g<1>%d" % orientation, xmp)


def _among(tags: Directory, wanted: tuple[Tag, ...]) -> Directory:
    return {tag: field for tag, field in tags.items() if tag in wanted}
