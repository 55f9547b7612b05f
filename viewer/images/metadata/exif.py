"""EXIF tags, which are laid out as in a TIFF file. Damage to one tag does no harm to the others.

Pillow has a parser too, but it is slow to import, warns of odd tags, and cannot write back what it read.
"""

import enum
import struct
from collections.abc import Callable
from typing import NamedTuple

ReadAt = Callable[[int, int], bytes]  # up to so many bytes from an offset


class Tag(enum.IntEnum):
    DESCRIPTION = 270
    MAKE = 271
    MODEL = 272
    ORIENTATION = 274
    X_RESOLUTION = 282
    Y_RESOLUTION = 283
    RESOLUTION_UNIT = 296
    DATE = 306
    ARTIST = 315
    PRIMARIES = 319
    THUMBNAIL_START = 513
    THUMBNAIL_LENGTH = 514
    XMP = 700
    COPYRIGHT = 33432
    EXPOSURE_TIME = 33434
    F_NUMBER = 33437
    IPTC = 33723
    PHOTO_DIRECTORY = 34665
    GPS_DIRECTORY = 34853
    ISO = 34855
    VERSION = 36864
    DATE_TAKEN = 36867
    DATE_DIGITISED = 36868
    TIME_ZONE_TAKEN = 36881
    EXPOSURE_BIAS = 37380
    FOCAL_LENGTH = 37386
    MAKER_NOTE = 37500
    SUBSECOND_TAKEN = 37521
    COLOUR_SPACE = 40961
    WIDTH = 40962
    HEIGHT = 40963
    INTEROP_DIRECTORY = 40965
    LENS_MAKE = 42035
    LENS_MODEL = 42036


class FieldType(enum.IntEnum):
    BYTE = 1
    TEXT = 2
    SHORT = 3
    LONG = 4
    RATIONAL = 5
    UNDEFINED = 7
    SIGNED_RATIONAL = 10


# What one value of each kind is made of, in struct's letters. "s" stays as bytes.
_LAYOUTS = dict(enumerate(["s", "s", "H", "I", "II", "b", "s", "h", "i", "ii", "f", "d", "I"], 1))
_LAYOUTS |= {16: "Q", 17: "q", 18: "Q"}
_MOST_TAGS = 512  # in a directory
_MOST_BYTES = 1 << 22  # of a directory's values
_FARTHEST_MAKER_NOTE = 1 << 15


class Field(NamedTuple):
    """A tag's value. A rational is two numbers in a row."""

    kind: int
    values: bytes | tuple[float, ...]
    offset: int = 0  # where the values were

    @classmethod
    def of_text(cls, text: str) -> "Field":
        return cls(FieldType.TEXT, text.encode(errors="replace") + b"\0")

    @classmethod
    def of_fraction(cls, value: float) -> "Field":
        from fractions import Fraction

        fraction = Fraction(min(value, 1e9)).limit_denominator(int(1e9 / max(min(value, 1e9), 1)))
        return cls(FieldType.RATIONAL, fraction.as_integer_ratio())

    @property
    def count_of_values(self) -> int:
        return len(self.values) // len(_LAYOUTS[self.kind])

    @property
    def numbers(self) -> tuple[float, ...]:
        if self.kind in (FieldType.RATIONAL, FieldType.SIGNED_RATIONAL):
            pairs = zip(self.values[::2], self.values[1::2], strict=True)
            return tuple(top / bottom if bottom else 0 for top, bottom in pairs)
        return tuple(self.values)


Directory = dict[int, Field]


class Exif(NamedTuple):
    """The directories of tags. None of them is ever changed in place."""

    main: Directory = {}  # noqa: RUF012
    photo: Directory = {}  # noqa: RUF012
    gps: Directory = {}  # noqa: RUF012
    interop: Directory = {}  # noqa: RUF012
    thumbnail: Directory = {}  # noqa: RUF012
    order: str = "<"  # of the bytes, as struct writes it

    def field(self, tag: int) -> Field | None:
        return self.photo.get(tag) or self.main.get(tag)

    def number(self, tag: int) -> float:
        """The tag's first number, or 0."""
        field = self.field(tag)
        return field.numbers[0] if field and field.values and field.kind != FieldType.TEXT else 0

    def data(self, tag: int) -> bytes:
        field = self.field(tag)
        return _packed(field, self.order) if field else b""

    def text(self, tag: int) -> str:
        field = self.field(tag)
        return as_text(field.values) if field and isinstance(field.values, bytes) else ""


def as_text(data: bytes) -> str:
    """One line. The standards say ASCII, and writers use UTF-8 or Windows' Latin."""
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    return " ".join(text.replace("\0", " ").split())


def parse(block: bytes) -> Exif:
    """The tags of an EXIF block; none, if it is unreadable."""
    block = block.removeprefix(b"Exif\0\0")
    return read(lambda start, count: block[start : start + count])


def read(read_at: ReadAt, start: int | None = None) -> Exif:
    """The tags of a TIFF-like file, from its first directory or the one at `start`."""
    head = read_at(0, 16).ljust(16, b"\0")
    order = {b"II": "<", b"MM": ">"}.get(head[:2])
    if order is None:
        return Exif()
    big = head[2:4] in (b"+\0", b"\0+")
    if start is None:
        (start,) = struct.unpack_from(order + ("8xQ" if big else "4xI"), head)

    def linked(parent: Directory, tag: Tag) -> Directory:
        link = parent.pop(tag, None)
        offset = link.values[0] if link and link.values else None
        return _directory(read_at, offset, order, big)[0] if isinstance(offset, int) else {}

    main, following = _directory(read_at, start, order, big)
    photo = linked(main, Tag.PHOTO_DIRECTORY)
    gps = linked(main, Tag.GPS_DIRECTORY)
    interop = linked(photo, Tag.INTEROP_DIRECTORY)
    return Exif(main, photo, gps, interop, _directory(read_at, following, order, big)[0], order)


def _formats(order: str, big: bool) -> tuple[struct.Struct, struct.Struct, struct.Struct]:
    """The `struct` formats of a directory's count, an entry and an offset. BigTIFF's are wider."""
    count, entry, offset = ("Q", "HHQ8s", "Q") if big else ("H", "HHI4s", "I")
    return struct.Struct(order + count), struct.Struct(order + entry), struct.Struct(order + offset)


def _directory(read_at: ReadAt, start: int, order: str, big: bool) -> tuple[Directory, int]:
    """The readable tags at `start`, and where the next directory is."""
    counter, entry, pointer = _formats(order, big)
    if start <= 0 or len(head := read_at(start, counter.size)) < counter.size:
        return {}, 0
    length = min(counter.unpack(head)[0], _MOST_TAGS) * entry.size
    table = read_at(start + counter.size, length)
    tags: Directory = {}
    room = _MOST_BYTES
    for tag, kind, count, data in entry.iter_unpack(table[: len(table) - len(table) % entry.size]):
        layout = _LAYOUTS.get(kind)
        if not layout or tag in tags or (size := count * struct.calcsize(order + layout)) > room:
            continue
        offset = pointer.unpack(data)[0] if size > pointer.size else 0
        data = read_at(offset, size) if offset else data[:size]
        room -= len(data)
        if len(data) == size:
            values = (
                data if layout == "s" else struct.unpack(f"{order}{count * len(layout)}{layout[0]}", data)
            )
            tags[tag] = Field(kind, values, offset)
    link = read_at(start + counter.size + length, pointer.size)
    return tags, pointer.unpack(link)[0] if len(link) == pointer.size else 0


def encode(exif: Exif) -> bytes:
    """An EXIF block, with no thumbnail."""
    block = bytearray(8)
    note = exif.photo.get(Tag.MAKER_NOTE)
    if note and 8 <= note.offset < _FARTHEST_MAKER_NOTE:
        # Many makers' notes hold offsets from the start of the block, and so must stay where they were.
        block = block.ljust(note.offset, b"\0") + _packed(note, exif.order)
    links = append_directories(block, exif, base=0, big=False)
    start = _append(block, exif.main | links, exif.order, base=0, big=False)
    block[:8] = (b"II" if exif.order == "<" else b"MM") + struct.pack(f"{exif.order}HI", 42, start)
    return bytes(block)


def append_directories(block: bytearray, exif: Exif, base: int, big: bool) -> Directory:
    """Add all but the main directory to `block`, which starts at `base`. Returns the tags that link them."""

    def link(tag: Tag, tags: Directory) -> Directory:
        return (
            {tag: Field(16 if big else FieldType.LONG, (_append(block, tags, exif.order, base, big),))}
            if tags
            else {}
        )

    photo = exif.photo | link(Tag.INTEROP_DIRECTORY, exif.interop)
    return link(Tag.PHOTO_DIRECTORY, photo) | link(Tag.GPS_DIRECTORY, exif.gps)


def _append(block: bytearray, tags: Directory, order: str, base: int, big: bool) -> int:
    """Add a directory's long values and then the directory, and return its offset."""
    counter, entry, pointer = _formats(order, big)

    def add(data: bytes) -> int:
        block.extend(bytes((base + len(block)) % 2))
        block.extend(data)
        return base + len(block) - len(data)

    table = counter.pack(len(tags))
    for tag, field in sorted(tags.items()):
        data = _packed(field, order)
        if len(data) > pointer.size:
            in_place = not base and field.offset >= 8 and block.startswith(data, field.offset)
            data = pointer.pack(field.offset if in_place else add(data))
        table += entry.pack(tag, field.kind, field.count_of_values, data)
    return add(table + pointer.pack(0))


def _packed(field: Field, order: str) -> bytes:
    if isinstance(field.values, bytes):
        return field.values
    return struct.pack(f"{order}{len(field.values)}{_LAYOUTS[field.kind][0]}", *field.values)
