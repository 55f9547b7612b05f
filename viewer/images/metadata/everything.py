"""Every tag of a file's metadata, as names and values for people to read."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from xml.etree import ElementTree

from PIL import ExifTags

from viewer.images.metadata.exif import Directory, Field, FieldType, Tag, as_text
from viewer.images.metadata.iptc import datasets
from viewer.images.metadata.record import Metadata, Note

Rows = list[tuple[str, str]]

_MOST_NUMBERS = 16  # of one tag; a longer list is only counted
_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_USER_COMMENT = 37510
_WINDOWS_TEXTS = range(40091, 40096)
_UNITS: dict[int, str] = {
    Tag.F_NUMBER: "f/{}",
    Tag.FOCAL_LENGTH: "{} mm",
    41989: "{} mm",
    Tag.EXPOSURE_BIAS: "{} EV",
}
# What the numbers of some tags mean, from 0 on, as EXIF 2.32 has them.
_MEANINGS = {
    Tag.ORIENTATION: ",upright,mirrored,upside down,flipped,transposed,turn right,transverse,turn left",
    Tag.RESOLUTION_UNIT: ",none,inches,centimetres",
    Tag.COLOUR_SPACE: ",sRGB",
    34850: "not defined,manual,program,aperture priority,shutter priority,creative,action,portrait,landscape",
    37383: "unknown,average,centre-weighted,spot,multi-spot,pattern,partial",
    41986: "automatic,manual,bracketed",
    41987: "automatic,manual",
    41990: "standard,landscape,portrait,night",
}
_IPTC = {
    5: "Title", 15: "Category", 25: "Keywords", 40: "Instructions", 55: "Date created", 60: "Time created",
    80: "Creator", 85: "Creator's title", 90: "City", 92: "Location", 95: "Province", 100: "Country code",
    101: "Country", 103: "Reference", 105: "Headline", 110: "Credit", 115: "Source", 116: "Copyright",
    120: "Caption", 122: "Caption writer",
}  # fmt: skip


def sections(metadata: Metadata) -> dict[str, Rows]:
    """The rows under each heading that has any. A damaged block gives what is readable of it."""
    exif = metadata.exif
    tags = {tag: field for tag, field in (exif.main | exif.photo).items() if tag not in (Tag.XMP, Tag.IPTC)}
    found = {
        "Location": [*_position(exif.gps), *_tags(exif.gps, ExifTags.GPSTAGS)],
        "Text": [row for note in metadata.notes for row in _note(note)],
        "EXIF": _tags(tags, ExifTags.TAGS),
        "IPTC": _merged(_iptc(metadata.iptc)),
        "XMP": _merged(_xmp(metadata.xmp)),
    }
    return {title: kept for title, rows in found.items() if (kept := [row for row in rows if row[1]])}


def _tags(tags: Directory, names: Mapping[int, str]) -> Rows:
    return [(_spaced(names.get(tag, f"Tag {tag}")), _value(tag, field)) for tag, field in tags.items()]


def _spaced(name: str) -> str:
    """ "ISOSpeedRatings" as "ISO speed ratings"."""
    first, *others = re.split(r"(?<=[a-z])(?=[A-Z0-9])|(?<=[A-Z])(?=[A-Z][a-z])", name.removeprefix("GPS"))
    return " ".join(
        [first[:1].upper() + first[1:], *(each if each.isupper() else each.lower() for each in others)]
    )


def _value(tag: int, field: Field) -> str:
    if isinstance(field.values, bytes):
        return _bytes_value(tag, field.kind, field.values)
    numbers = field.numbers
    if len(numbers) != 1:
        return _listed(numbers, "numbers")
    (number,) = numbers
    if tag == Tag.EXPOSURE_TIME:
        return f"1/{1 / number:.0f} s" if 1e-9 < number <= 0.25 else f"{number:.3g} s"
    if tag == ExifTags.Base.Flash and isinstance(number, int):
        return f"{'fired' if number & 1 else 'did not fire'} ({number})"
    meanings: dict[float, str] = dict(enumerate(_MEANINGS.get(tag, "").split(",")))
    return meanings.get(number) or _UNITS.get(tag, "{}").format(_listed(numbers, "numbers"))


def _bytes_value(tag: int, kind: int, data: bytes) -> str:
    if tag in _WINDOWS_TEXTS:
        return as_text(data.decode("utf-16-le", "replace").encode())
    if tag == _USER_COMMENT and data.startswith(b"UNICODE\0"):  # Writers disagree about its byte order.
        big_endian = data[8::2].count(0) > data[9::2].count(0)
        return as_text(data[8:].decode("utf-16-be" if big_endian else "utf-16-le", "replace").encode())
    if tag == _USER_COMMENT and data.startswith((b"ASCII\0", b"\0")):
        return as_text(data[8:])
    if kind == FieldType.TEXT or re.fullmatch(rb"[ -~]{2,}\0*", data):
        return as_text(data)
    return _listed(tuple(data), "bytes")


def _listed(numbers: tuple[float, ...], what: str) -> str:
    if len(numbers) > _MOST_NUMBERS:
        return f"{len(numbers):,} {what}"
    return ", ".join(str(number) if isinstance(number, int) else f"{number:.6g}" for number in numbers)


def _position(gps: Directory) -> Rows:
    """The latitude and longitude in decimal degrees, as maps take them."""
    parts = []
    for side, angle in ((1, 2), (3, 4)):
        if side not in gps or angle not in gps:
            return []
        degrees = sum(part / 60**place for place, part in enumerate(gps[angle].numbers[:3]))
        parts.append(f"{degrees:.6f}° {_value(side, gps[side])}")
    return [("Position", ", ".join(parts))]


def _note(note: Note) -> Rows:
    if note.format == "PNG":
        return [note.png_text()]
    return [("Comment", as_text(note.body))] if note.kind in (b"\xfe", b"#") else []


def _iptc(block: bytes) -> Iterator[tuple[str, str]]:
    for number, contents in datasets(block):
        yield _IPTC.get(number, f"Dataset {number}"), as_text(contents)


def _xmp(packet: bytes) -> Iterator[tuple[str, str]]:
    """Each property under its own name, however deep it lies. The items of a list take the list's name."""
    if b"<!DOCTYPE" in packet:  # XMP has none, and entities can be made to fill the memory.
        return
    parser: ElementTree.XMLPullParser[ElementTree.Element] = ElementTree.XMLPullParser(["start", "end"])
    names = [""]
    with contextlib.suppress(ElementTree.ParseError, ValueError, LookupError):
        parser.feed(packet.strip(b"\0"))
        for event, element in parser.read_events():  # type: ignore[misc]
            assert isinstance(element, ElementTree.Element)
            if event == "start":
                names.append(names[-1] if element.tag.startswith(_RDF) else _local(element.tag))
                own = (
                    each
                    for each in element.items()
                    if not each[0].startswith((_RDF, "{http://www.w3.org/XML"))
                )
                yield from ((_local(name), " ".join(value.split())) for name, value in own)
            else:
                yield names.pop(), " ".join((element.text or element.get(f"{_RDF}resource", "")).split())


def _local(name: str) -> str:
    return _spaced(name.rpartition("}")[2])


def _merged(rows: Iterator[tuple[str, str]]) -> Rows:
    """One row for each name, such as "Keywords", with all its values."""
    values: dict[str, list[str]] = {}
    for name, value in rows:
        values.setdefault(name, []).extend([value] if value else [])
    return [(name, ", ".join(each)) for name, each in values.items()]
