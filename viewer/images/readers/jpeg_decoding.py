"""Decoding a JPEG, and telling whether picture data was lost.

libjpeg decodes almost anything, and only warns of damage. simplejpeg stops at the first warning, so a sound
file is decoded and checked in one pass. Any other file is decoded again by imagecodecs, which goes on.
"""

import re
from typing import NamedTuple

import imagecodecs
import simplejpeg

from viewer.core.arrays import Stored
from viewer.images.metadata.jpeg_segments import APP0, APP14, START_OF_SCAN, Segment, packed
from viewer.images.readers.reader import CUT_OFF, DAMAGED

SEQUENTIAL = (0xC0, 0xC1)  # frame markers
END = b"\xff\xd9"

_LOST = "the file is damaged: a part of its picture data is lost"
_HUFFMAN_TABLES = 0xC4
_BETWEEN_SCANS = (_HUFFMAN_TABLES, START_OF_SCAN, 0xDB, 0xDD)
_MARKER = re.compile(rb"\xff[^\x00\xd0-\xd7\xff]")
_PLAIN_JFIF = b"JFIF\0\1\1\0\0\1\0\1\0\0"
_COLOUR_SPACES = {1: "GRAY", 3: "RGB", 4: "CMYK"}
# libjpeg's words for data that ran out early, or that made no sense.
_LOSS_WARNINGS = r"(?i)premature end|bad (?:Huffman|arithmetic) code|instead of RST"
_STRAY_WARNING = r"(\d+) extraneous bytes before marker 0x(\w\w)"
_FEW_STRAY_BYTES = 16
_BLANK_SECTOR = bytes(512)  # what recovery tools put in place of a sector that they cannot read


class Scans(NamedTuple):
    """One picture of a JPEG file."""

    segments: list[Segment]  # those before the compressed data
    data: bytes  # the whole picture, from its first marker
    start: int  # of the compressed data in `data`
    end: int  # of the same; -1 if the file is cut off
    process: int  # the frame marker
    channels: int


class Verdict(NamedTuple):
    damage: str = ""  # why the picture is known to be wrong
    doubt: str = ""  # why it may be


def decode(scans: Scans) -> tuple[Stored, Verdict]:
    """The samples, as far as they can be made out, and what is wrong with them."""
    verdict = Verdict()
    if scans.end < 0:
        verdict = Verdict(CUT_OFF)
    elif _has_blank_sector(scans):
        verdict = Verdict(_LOST)
    elif scans.channels in _COLOUR_SPACES:
        plain = plain_headers(scans.segments, scans.process) + memoryview(scans.data)[scans.start :]
        try:
            samples = simplejpeg.decode_jpeg(plain, _COLOUR_SPACES[scans.channels], strict=True)
        except ValueError as complaint:  # It may also be a kind that simplejpeg lacks, such as 12 bits.
            verdict = _judge(str(complaint), scans)
        else:
            return (samples[..., 0] if scans.channels == 1 else samples), verdict
    space = "CMYK" if scans.channels == 4 else None
    try:
        return imagecodecs.jpeg8_decode(scans.data, outcolorspace=space), verdict
    except imagecodecs.Jpeg8Error:
        samples = imagecodecs.jpeg8_decode(_sound_part(scans), outcolorspace=space)
        return samples, Verdict(verdict.damage or DAMAGED)


def plain_headers(segments: list[Segment], process: int) -> bytes:
    """A picture's headers without their harmless oddities, at whose warnings simplejpeg would stop."""
    parts = [b"\xff\xd8"]
    for segment in segments:
        if segment.is_a(APP0, b"JFIF\0"):
            parts.append(packed(APP0, _PLAIN_JFIF))
        elif segment.marker == START_OF_SCAN and process in SEQUENTIAL:
            # Such a scan always holds coefficients 0 to 63 in full, but some phones write zeros here.
            parts.append(packed(START_OF_SCAN, segment.body[:-3] + bytes([0, 63, 0])))
        elif segment.marker < APP0 or segment.marker == APP14:
            parts.append(packed(segment.marker, segment.body))
    return b"".join(parts)


def _judge(complaint: str, scans: Scans) -> Verdict:
    """What libjpeg's first complaint means for the picture."""
    if re.search(_LOSS_WARNINGS, complaint):
        return Verdict(_LOST)
    stray = re.search(_STRAY_WARNING, complaint)
    if not stray:
        return Verdict()
    # Bytes are left over where a writer pads its data, but also where damage has made the decoder finish
    # too soon. libjpeg says before which kind of marker they lie, but not before which one of that kind.
    count, marker = int(stray[1]), bytes([0xFF, int(stray[2], 16)])
    places = (found.start() for found in re.compile(re.escape(marker)).finditer(scans.data, scans.start))
    if count <= _FEW_STRAY_BYTES or any(_is_padding(scans.data[at - count : at]) for at in places):
        return Verdict()
    if marker == END:  # Some cameras leave old data from their buffer here.
        return Verdict(doubt=f"{count:,} bytes of its picture data are left over, so it may be damaged")
    return Verdict(_LOST)


def _is_padding(stray: bytes) -> bool:
    """Whether the bytes are too plain to be compressed data."""
    return stray.isascii() or len(set(stray)) <= 4


def _has_blank_sector(scans: Scans) -> bool:
    """Whether zeros stand in the middle of the picture data. libjpeg often decodes them without a word."""
    if scans.process not in SEQUENTIAL or _zeros_are_flat_blocks(scans.segments):
        return False
    blank = scans.data.find(_BLANK_SECTOR, scans.start, scans.end)
    if blank < 0 or _MARKER.search(scans.data, scans.start, blank):  # A later scan has tables of its own.
        return False
    return not re.compile(rb"\0*+\xff[^\0]").match(scans.data, blank)  # Zeros before a marker are padding.


def _zeros_are_flat_blocks(segments: list[Segment]) -> bool:
    """Whether the code of all zeros means "end of block" in the first channel, so that blank areas use it."""
    wanted = 0x10 | segments[-1].body[2] & 0x0F  # the class and number of that channel's AC table
    first_symbol = b""
    for segment in segments:
        tables = segment.body if segment.marker == _HUFFMAN_TABLES else b""
        at = 0
        while at < len(tables):  # Each has its name, 16 counts of codes, and then the codes' symbols.
            if tables[at] == wanted:
                first_symbol = tables[at + 17 : at + 18]
            at += 17 + sum(tables[at + 1 : at + 17])
    return first_symbol == b"\0"


def _sound_part(scans: Scans) -> bytes:
    """The picture up to the first marker in its data that is out of place or incomplete."""
    data, at = scans.data, scans.start
    while marker := _MARKER.search(data, at):
        at = marker.end() + int.from_bytes(data[marker.end() : marker.end() + 2])
        if marker[0][1] not in _BETWEEN_SCANS or max(at, marker.end() + 2) > len(data):
            return data[: marker.start()]
    return data
