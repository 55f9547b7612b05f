"""HEIF files that other programs show but our libraries reject, mended in memory."""

import struct

from viewer.images.readers.boxed import boxes
from viewer.images.readers.boxed.boxes import Span, box
from viewer.images.readers.reader import Reader

_SAMPLES = (b"moov", b"trak", b"mdia", b"minf", b"stbl")


def for_libavif(reader: Reader) -> bytes:
    """The file with the slips of some writers put right. Nothing in it moves."""
    data = bytearray(reader.bytes_at(0))
    for link in boxes.links(reader):
        if link.kind in (b"clap", b"irot", b"imir"):
            data[link.flag] |= 0x80  # A crop, rotation or mirror must be marked essential.
    _join_associations(reader, data)
    _aim_references(reader, data)
    return bytes(data)


def _join_associations(reader: Reader, data: bytearray) -> None:
    """Make one `ipma` box of several that have the same version and flags."""
    properties = boxes.find(reader, b"meta", b"iprp")
    spans = [span for kind, span in boxes.children(reader, properties) if kind == b"ipma"]
    tables = [bytes(data[start:end]) for start, end in spans]
    if len(tables) > 1 and len({table[:4] for table in tables}) == 1:
        count = sum(int.from_bytes(table[4:8]) for table in tables)
        joined = tables[0][:4] + count.to_bytes(4) + b"".join(table[8:] for table in tables)
        start, end = spans[0].start, min(spans[-1].end, len(data))
        data[start - 8 : end] = box(b"ipma", joined.ljust(end - start, b"\0"))


def _aim_references(reader: Reader, data: bytearray) -> None:
    """Point a reference to item 0, which cannot exist, at the main picture."""
    references = boxes.find(reader, b"meta", b"iref")
    primary = boxes.contents(reader, boxes.find(reader, b"meta", b"pitm"))[4:]
    if references and len(primary) == (4 if data[references.start] else 2):
        for _, (start, end) in boxes.children(reader, Span(references.start + 4, references.end)):
            for at in range(start + len(primary) + 2, min(end, len(data)) - len(primary) + 1, len(primary)):
                if not any(data[at : at + len(primary)]):
                    data[at : at + len(primary)] = primary


def first_frame_as_still(reader: Reader) -> bytes | None:
    """A HEIC of one picture, from a sequence that has none beside its track. None for any other file."""
    entry = boxes.find(reader, *_SAMPLES, b"stsd", b"hvc1")
    if not entry or boxes.find(reader, b"meta", b"pitm"):
        return None
    sizes, narrow, wide = (
        boxes.contents(reader, boxes.find(reader, *_SAMPLES, kind)) for kind in (b"stsz", b"stco", b"co64")
    )
    length = int.from_bytes(sizes[4:8]) or int.from_bytes(sizes[12:16])
    frame = reader.bytes_at(int.from_bytes(narrow[8:12] or wide[8:16]), length)
    size = struct.unpack(">2H", reader.bytes_at(entry.start - 54, 4))  # among the entry's own fields
    properties = [box(b"ispe", struct.pack(">4x2I", *size))]
    properties += [
        box(kind, boxes.contents(reader, span))
        for kind, span in boxes.children(reader, entry)
        if kind in (b"hvcC", b"colr", b"pasp")
    ]
    links = struct.pack(">4xIHB", 1, 1, len(properties)) + bytes(range(1, len(properties) + 1))
    tables = (
        box(b"hdlr", bytes(8) + b"pict" + bytes(13)),
        box(b"pitm", struct.pack(">4xH", 1)),
        box(b"iinf", struct.pack(">4xH", 1) + box(b"infe", struct.pack(">B3xH2x4sx", 2, 1, b"hvc1"))),
        box(b"iloc", struct.pack(">B3xBx5H2I", 1, 0x44, 1, 1, 1, 0, 1, 0, len(frame))),  # all of `idat`
        box(b"iprp", box(b"ipco", b"".join(properties)) + box(b"ipma", links)),
        box(b"idat", frame),
    )
    return box(b"ftyp", b"heic\0\0\0\0mif1heic") + box(b"meta", bytes(4) + b"".join(tables))
