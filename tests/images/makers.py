"""Files built byte by byte from their specifications, for layouts that no library here writes."""

import io
import shutil
import struct
import subprocess
import zipfile
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image

SIX_COLOURS = np.array(
    [[(255, 0, 0), (0, 255, 0), (0, 0, 255)], [(0, 255, 255), (255, 0, 255), (255, 255, 0)]], np.uint8
)

PAINTS = np.array(
    [[(200, 60, 50), (60, 170, 80), (50, 80, 200)], [(230, 210, 70), (128,) * 3, (40,) * 3]], np.uint8
)

# The sRGB primaries in XYZ under D50, from the ICC's own profile.
RED, GREEN, BLUE = (0.43607, 0.22249, 0.01392), (0.38515, 0.71687, 0.09708), (0.14307, 0.06061, 0.71410)
D50 = (0.9642, 1.0, 0.8249)


def noise(*shape, dtype=np.uint8, top=None):
    return np.random.default_rng(1).integers(0, top or np.iinfo(dtype).max, shape, dtype, endpoint=True)


def blocks(pixels, side=16):
    """Each pixel as a square, so that lossy formats keep its colour."""
    return pixels.repeat(side, 0).repeat(side, 1)


def centres(pixels, side=16):
    return pixels[side // 2 :: side, side // 2 :: side]


def srgb(light):
    """The sRGB curve, as IEC 61966-2-1 gives it."""
    light = np.asarray(light, float)
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * np.abs(light) ** (1 / 2.4) - 0.055)


def linear(stored):
    """Its inverse, from levels of 255."""
    values = np.asarray(stored) / 255
    return np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4).astype(np.float32)


def tool(*words):
    """What another program writes to its output. The test is skipped if it is not installed."""
    if not shutil.which(words[0]):
        pytest.skip(f"needs {words[0]}")
    return subprocess.run(list(map(str, words)), capture_output=True, check=True).stdout


def imagemagick(*words):
    if not shutil.which("mogrify"):  # Other programs are called `convert` too, as on Windows.
        pytest.skip("needs ImageMagick")
    return tool("convert", *words)


def by_ffmpeg(path, pixel_format="rgba"):
    """The first frame's samples, in a row."""
    return tool("ffmpeg", "-i", path, "-frames:v", 1, "-pix_fmt", pixel_format, "-f", "rawvideo", "-")


def as_seen(pixels):
    """Premultiplied RGBA in levels of 255, so that what hides under alpha 0 does not count."""
    values = straight_rgba(pixels)
    values[..., :3] *= values[..., 3:] / 255
    return values


def straight_rgba(pixels):
    """In levels of 255."""
    values = np.atleast_3d(pixels) * {"B": 1.0, "H": 1 / 257, "f": 255.0}[pixels.dtype.char]
    alpha = values[..., -1:] if values.shape[2] in (2, 4) else np.full_like(values[..., :1], 255)
    return np.dstack([values[..., :3] if values.shape[2] > 2 else values[..., [0, 0, 0]], alpha])


def assert_close(actual, expected, levels=0):
    np.testing.assert_allclose(np.asarray(actual, float), np.asarray(expected, float), rtol=0, atol=levels)


def by_pillow(pixels, kind, **options):
    file = io.BytesIO()
    (pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)).save(file, kind, **options)
    return file.getvalue()


def tiff(pixels, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, pixels, **options)
    return file.getvalue()


def plain_tiff(data, size, bits, photometric, **tags):
    """One uncompressed strip. Further tags are named as in tifffile, and hold 16-bit values."""
    values = {256: [size[0]], 257: [size[1]], 258: bits, 259: [1], 262: [photometric], 273: [8]}
    values |= {277: [len(bits)], 278: [size[1]], 279: [len(data)]}
    values |= {tifffile.TIFF.TAGS[name]: value for name, value in tags.items()}
    body, entries = data + bytes(len(data) % 2), b""
    for tag, numbers in sorted(values.items()):
        packed = struct.pack(f"<{len(numbers)}H", *numbers)
        if len(packed) > 4:
            body, packed = body + packed, struct.pack("<I", 8 + len(body))
        entries += struct.pack("<HHI4s", tag, 3, len(numbers), packed)
    return (
        b"II*\0"
        + struct.pack("<I", 8 + len(body))
        + body
        + struct.pack("<H", len(values))
        + entries
        + bytes(4)
    )


def packed_rows(samples, bits):
    """Each row's samples, most significant bit first, padded to whole bytes."""
    rows = np.asarray(samples).reshape(len(samples), -1, 1).astype(int)
    digits = (rows >> np.arange(bits)[::-1] & 1).reshape(len(samples), -1)
    return [row.tobytes() for row in np.packbits(digits.astype(np.uint8), axis=1)]


def chunk(kind, body):
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def png_data(samples, bits):
    return zlib.compress(b"".join(b"\0" + row for row in packed_rows(samples, bits)))


def png(samples, bits, colour_type, after=b"", size=None, **chunks):
    header = struct.pack(">IIBB3x", *(size or np.shape(samples)[1::-1]), bits, colour_type)
    parts = {"IHDR": header, **chunks, "IDAT": png_data(samples, bits)}
    body = b"".join(chunk(kind.encode(), data) for kind, data in parts.items())
    return b"\x89PNG\r\n\x1a\n" + body + after + chunk(b"IEND", b"")


def apng(frames, bits=8, plays=0):
    """Frames are (RGBA samples, left, top, disposal, blend); the first fills the canvas."""

    def control(number, samples, left, top, disposal, blend):
        return struct.pack(">5I2H2B", number, *np.shape(samples)[1::-1], left, top, 1, 20, disposal, blend)

    rest = b"".join(
        chunk(b"fcTL", control(2 * index - 1, *frame))
        + chunk(b"fdAT", struct.pack(">I", 2 * index) + png_data(frame[0], bits))
        for index, frame in enumerate(frames[1:], 1)
    )
    counts = struct.pack(">II", len(frames), plays)
    return png(frames[0][0], bits, 6, after=rest, acTL=counts, fcTL=control(0, *frames[0]))


def gif(size, frames, repeats=None):
    """Frames are (indices, left, top, disposal, transparent index or None); black, red, green and blue."""
    data = b"GIF89a" + struct.pack("<HHBBB", *size, 0x81, 3, 0) + bytes([0, 0, 0, 255] * 3)
    if repeats is not None:
        data += b"!\xff\x0bNETSCAPE2.0\3\1" + struct.pack("<H", repeats) + b"\0"
    for indices, left, top, disposal, clear in frames:
        data += b"!\xf9\4" + struct.pack("<BHBx", disposal << 2 | (clear is not None), 5, clear or 0)
        # With 7-bit roots each code is a byte, and clearing before each keeps it so.
        codes = b"".join(bytes([2, 128, index]) for index in np.ravel(indices)) + b"\1\x81\0"
        data += b"," + struct.pack("<4HBB", left, top, *np.shape(indices)[::-1], 0, 7) + codes
    return data + b";"


def comic(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in files.items():
            archive.writestr(name, contents)


def segment(marker, body):
    return struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body


def with_segment(jpeg, marker, body):
    return jpeg[:2] + segment(marker, body) + jpeg[2:]


def exif(orientation):
    tags = Image.Exif()
    tags[0x0112] = orientation
    return tags.tobytes()


def _fixed(*numbers):
    return struct.pack(f">{len(numbers)}i", *(round(number * 65536) for number in numbers))


def _profile(name, kind, space, connection, tags):
    text = name.encode() + b"\0"
    tags = {b"desc": b"desc" + struct.pack(">4xI", len(text)) + text + bytes(78), **tags}
    tags[b"wtpt"] = b"XYZ \0\0\0\0" + _fixed(*D50)
    table, body, start = struct.pack(">I", len(tags)), b"", 132 + 12 * len(tags)
    for signature, data in tags.items():
        table += struct.pack(">4sII", signature, start + len(body), len(data))
        body += data + bytes(-len(data) % 4)
    header = struct.pack(
        ">I4xI4s4s4s12x4s28x", start + len(body), 0x02400000, kind, space, connection, b"acsp"
    )
    return (header + _fixed(*D50)).ljust(128, b"\0") + table + body


_LINEAR = b"curv" + bytes(8)
_SRGB_CURVE = b"para\0\0\0\0\0\3\0\0" + _fixed(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)


def _rgb_profile(name, primaries, curve, more=None):
    tags = {
        bytes([c]) + b"XYZ": b"XYZ \0\0\0\0" + _fixed(*xyz) for c, xyz in zip(b"rgb", primaries, strict=True)
    }
    return _profile(
        name, b"mntr", b"RGB ", b"XYZ ", tags | {bytes([c]) + b"TRC": curve for c in b"rgb"} | (more or {})
    )


def press(*darkest):
    """A press whose every ink is black. In full, any prints the `darkest` L* (of 255) of each intent."""
    ramp = bytes(range(256))
    tags = {}
    for intent, lightness in enumerate(darkest):
        corners = bytes([255, 128, 128]) + bytes([lightness, 128, 128]) * 15
        table = b"mft1\0\0\0\0\4\3\2\0" + _fixed(*np.eye(3).ravel()) + ramp * 4 + corners + ramp * 3
        tags[b"A2B%d" % intent] = table
    return _profile("Black press", b"prtr", b"CMYK", b"Lab ", tags)


def lifted_profile(black):
    """sRGB's primaries, under a straight line from `black` to 1."""
    return _rgb_profile(
        "Lifted", (RED, GREEN, BLUE), b"curv" + struct.pack(">4xIHH", 2, round(black * 65535), 65535)
    )


def hdr_profile(name, code_points=None):
    """With sRGB's primaries and curve, so that only its name or its `cicp` tag says that it is HDR."""
    return _rgb_profile(
        name,
        (RED, GREEN, BLUE),
        _SRGB_CURVE,
        {b"cicp": b"cicp" + bytes(4) + code_points} if code_points else None,
    )


SWAPPED = _rgb_profile("Red and blue swapped", (BLUE, GREEN, RED), _SRGB_CURVE)
LINEAR_RGB = _rgb_profile("Linear RGB", (RED, GREEN, BLUE), _LINEAR)
PLAIN_SRGB = _rgb_profile("Some sRGB", (RED, GREEN, BLUE), _SRGB_CURVE)
LINEAR_GREY = _profile("Linear grey", b"mntr", b"GRAY", b"XYZ ", {b"kTRC": _LINEAR})
BLACK_PRESS = press(0)


def iccp(profile):
    return b"name\0\0" + zlib.compress(profile)
