"""The ICC profile in a JPEG XL codestream, which is stored as commands that rebuild it (annex E.4)."""

import io
import struct

from viewer.images.readers.jpegxl.bits import BitStream
from viewer.images.readers.jpegxl.entropy import Stream

_LARGEST = 1 << 22  # bytes; a printing press's profile has about half a million
_MOST_PACKING = 256  # bytes of a large profile to each of the file; libjxl refuses more too
HEADER = 128
_TAGS = (
    b"rTRC rXYZ cprt wtpt bkpt rXYZ gXYZ bXYZ kXYZ rTRC gTRC bTRC kTRC chad desc chrm dmnd dmdd lumi".split()
)
_XYZ_TAGS = b"rXYZ gXYZ bXYZ kXYZ wtpt bkpt lumi".split()
_TYPES = (b"XYZ ", b"desc", b"text", b"mluc", b"para", b"curv", b"sf32", b"gbd ")
_PLATFORMS = {b"A": b"APPL", b"M": b"MSFT", b"SG": b"SGI ", b"SU": b"SUNW"}
_PREDICTORS = ((1,), (2, -1), (3, -3, 1))


def read_profile(bits: BitStream) -> bytes:
    packed = io.BytesIO(_read_packed(bits))
    size = _number(packed)
    commands = io.BytesIO(packed.read(_number(packed)))
    profile = rebuilt_header(size, packed)
    _add_tags(profile, commands, packed)
    while (command := commands.read(1)) and len(profile) <= _LARGEST:
        _add_contents(profile, command[0], commands, packed)
    if len(profile) != size:
        raise ValueError("its colour profile has the wrong size")
    return bytes(profile)


def _read_packed(bits: BitStream) -> bytes:
    """Read the packed profile. Each byte is coded in a context that depends on the two before it."""
    size = bits.long()
    if size > _LARGEST:
        raise NotImplementedError(f"its colour profile has {size:,} bytes")
    if size > max(_MOST_PACKING * len(bits.data), 1 << 16):
        raise ValueError("its colour profile is too large for the file")
    contexts = [
        1 + _kind(byte, {0: 2, 1: 3, 255: 6}.get(byte, 4 if byte < 16 else 5 if byte > 240 else 7))
        for byte in range(256)
    ]
    earlier = [8 * _kind(byte, 2 if byte < 16 else 3 if byte > 240 else 4) for byte in range(256)]
    stream = Stream(bits, 41)
    packed = bytearray()
    for index in range(size):
        packed.append(stream.read(contexts[packed[-1]] + earlier[packed[-2]] if index > HEADER else 0))
    return bytes(packed)


def _kind(byte: int, otherwise: int) -> int:
    return 0 if bytes([byte]).isalpha() else 1 if byte in b"0123456789.," else otherwise


def _number(source: io.BytesIO) -> int:
    value = 0
    for shift in range(0, 35, 7):
        (byte,) = source.read(1)
        value |= (byte & 127) << shift
        if byte < 128:
            break
    return value


def rebuilt_header(size: int, data: io.BytesIO) -> bytearray:
    """Rebuild the profile's header, which is stored as its difference from a usual screen's."""
    usual = bytearray(
        struct.pack(">I4xB3x12s12x4s28x3I48x", size, 4, b"mntrRGB XYZ ", b"acsp", 0xF6D6, 0x10000, 0xD32D)
    )
    header = bytearray()
    for index, difference in enumerate(data.read(HEADER)):
        header.append(usual[index] + difference & 255)
        if index == 7:
            usual[80:84] = header[4:8]
        elif index in (40, 41):
            usual[40:44] = _PLATFORMS.get(bytes(header[40:]), usual[40:44])
    return header


def _add_tags(profile: bytearray, commands: io.BytesIO, data: io.BytesIO) -> None:
    count = _number(commands) - 1
    if count < 0:
        return
    profile += count.to_bytes(4)
    start = HEADER + 12 * count
    size = 0
    while code := (command := int.from_bytes(commands.read(1))) & 63:
        tag = data.read(4) if code == 1 else _TAGS[code - 2]
        start = _number(commands) if command & 64 else start + size
        size = _number(commands) if command & 128 else 20 if tag in _XYZ_TAGS else size
        profile += struct.pack(">4sII", tag, start, size)
        if code == 2:  # Green and blue share red's curve.
            profile += struct.pack(">4sII4sII", b"gTRC", start, size, b"bTRC", start, size)
        elif code == 3:  # Their primaries follow red's.
            profile += struct.pack(">4sII4sII", b"gXYZ", start + size, size, b"bXYZ", start + 2 * size, size)


def _add_contents(profile: bytearray, command: int, commands: io.BytesIO, data: io.BytesIO) -> None:
    if command in (1, 2, 3):
        profile += _interleaved(data.read(_number(commands)), 1 << command - 1)
    elif command == 4:
        (flags,) = commands.read(1)
        width = (flags & 3) + 1
        stride = _number(commands) if flags & 16 else width
        differences = _interleaved(data.read(_number(commands)), width)
        _add_predicted(profile, differences, width, stride, _PREDICTORS[flags >> 2 & 3])
    elif command == 10:
        profile += b"XYZ " + bytes(4) + data.read(12)
    elif command >= 16:
        profile += _TYPES[command - 16] + bytes(4)
    else:
        raise ValueError("its colour profile is unreadable")


def _interleaved(planes: bytes, width: int) -> bytes:
    """Numbers of `width` bytes, from all their first bytes, then all their second ones, and so on."""
    count = -(-len(planes) // width)
    return b"".join(planes[start::count] for start in range(count))


def _add_predicted(
    profile: bytearray, differences: bytes, width: int, stride: int, weights: tuple[int, ...]
) -> None:
    for start in range(0, len(differences), width):
        guess = 0
        for steps, weight in enumerate(weights, 1):
            at = len(profile) - steps * stride
            guess += weight * int.from_bytes(profile[at : at + width])
        pairs = zip(
            (guess % (1 << 8 * width)).to_bytes(width), differences[start : start + width], strict=False
        )
        profile += bytes(byte + difference & 255 for byte, difference in pairs)
