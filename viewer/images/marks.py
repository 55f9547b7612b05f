"""The mark by which a command knows its own earlier result, which it may replace without keeping.

A mark holds a digest of the rest of its file. So a result that any program has changed since is no longer
ours, even if that program kept the mark.
"""

import hashlib
import io
import re
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, NamedTuple

from viewer.images.metadata.jpeg_segments import APP0, APP1, packed
from viewer.images.readers.animated.png_chunks import chunk

_WORDS = b"ddtview result 1 "  # with the mark's version
_MARK = re.compile(re.escape(_WORDS) + rb"[0-9a-f]{16}")
_MEASUREMENTS = b'{\n  "format": "ddtview-'  # how our JSON starts, which needs no other mark
_REACH = 1 << 17  # bytes from one end of the file or the other, within which a mark lies
_UNDIGESTED = 8  # bytes at the start, where a WebP has its length


class _Carrier(NamedTuple):
    """How a format carries a block that its readers skip."""

    signature: bytes
    wrap: Callable[[bytes], bytes]
    place: Callable[[bytes], int] | None = None  # finds the block's place among the file's first bytes
    trailer: int = 0  # Otherwise it goes before so many last bytes.


def _after_jpeg_headers(head: bytes) -> int:
    """JFIF's and EXIF's segments must come first."""
    at = 2
    for marker in (APP0, APP1):
        if head[at + 1] == marker:
            at += 2 + int.from_bytes(head[at + 2 : at + 4])
    return at


_CARRIERS = (
    _Carrier(rb"\x89PNG", lambda mark: chunk(b"ddTV", mark), trailer=12),
    _Carrier(rb"\xff\xd8\xff", lambda mark: packed(0xEF, mark), _after_jpeg_headers),
    _Carrier(rb"II[*+]\0|MM\0[*+]|v/1\x01", lambda mark: mark),  # TIFF and OpenEXR find all by offsets.
    _Carrier(rb"RIFF....WEBP", lambda mark: b"ddtv" + len(mark).to_bytes(4, "little") + mark + b"\0"),
    _Carrier(rb"....(?:ftyp|jP  |JXL )", lambda mark: (len(mark) + 8).to_bytes(4) + b"free" + mark),
    _Carrier(rb"GIF8", lambda mark: b"!\xff\x0bddtview 1.0%c%b\0" % (len(mark), mark), trailer=1),
    _Carrier(rb"ply\n", lambda mark: b"comment %b\n" % mark, lambda head: head.index(b"element")),
    _Carrier(rb"<\?xml", lambda mark: b"<!-- %b -->\n" % mark),
)


def mark(path: Path) -> None:
    """Mark a file that we have just written, if its format has a place for that. Raises OSError."""
    with path.open("r+b") as file:
        head = file.read(_REACH)
        if not (carrier := _carrier(head)):
            return
        block = carrier.wrap(_WORDS + _digest(file))
        length = file.seek(0, io.SEEK_END)
        at = carrier.place(head) if carrier.place else length - carrier.trailer
        file.seek(at)
        rest = file.read()
        file.seek(at)
        file.write(block + rest)
        if head.startswith(b"RIFF"):
            file.seek(4)
            file.write((length + len(block) - 8).to_bytes(4, "little"))


def is_own_result(path: Path) -> bool:
    """Whether a command wrote the file, and nothing has changed it since. Raises OSError."""
    with path.open("rb") as file:
        head = file.read(_REACH)
        if not (carrier := _carrier(head)):
            return head.replace(b"\r", b"").startswith(_MEASUREMENTS)
        start = file.seek(0 if carrier.place else max(file.seek(0, io.SEEK_END) - _REACH, 0))
        near = file.read(_REACH)
        if not (found := _MARK.search(near)) or (at := near.find(block := carrier.wrap(found[0]))) < 0:
            return False
        return found[0] == _WORDS + _digest(file, range(start + at, start + at + len(block)))


def _carrier(head: bytes) -> _Carrier | None:
    return next((each for each in _CARRIERS if re.match(each.signature, head, re.DOTALL)), None)


def _digest(file: BinaryIO, without: range = range(_UNDIGESTED, _UNDIGESTED)) -> bytes:
    """Sixteen hexadecimal digits that stand for the file's bytes, less those at the places `without`."""
    digest = hashlib.sha256()
    at = file.seek(_UNDIGESTED)
    while at < without.start and (part := file.read(min(_REACH, without.start - at))):
        digest.update(part)
        at += len(part)
    file.seek(without.stop)
    while part := file.read(_REACH):
        digest.update(part)
    return digest.hexdigest()[:16].encode()
