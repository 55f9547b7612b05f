"""Fuzz one of our own parsers: `python -m scripts.fuzz gif build/fuzz`. Needs `pip install atheris`.

Anything but a picture or one line that names the file is a fault, and so is a warning, more than ten seconds
for one input, or more than 1.5 GB. The input is then left in the folder, to be made into a test.
"""

import io
import itertools
import os
import signal
import struct
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import atheris
import imagecodecs
import numpy as np
from PIL import Image

from scripts.arguments import parser_of

with atheris.instrument_imports(include=["viewer"]):
    import importlib

    from viewer.core.errors import ViewerError
    from viewer.images.image_file import ImageFile
    from viewer.images.readers.identify import FORMATS
    from viewer.images.source import Source
    from viewer.images.writers.labels import FileLabel
    from viewer.images.writers.openexr import openexr
    from viewer.images.writers.ply import encode_ply
    from viewer.sparse.building.triangulate import triangulate

    for each in FORMATS:
        if each.reader:
            importlib.import_module(f"viewer.images.readers.{each.reader}".rpartition(".")[0])

MAX_PIXELS = 1 << 16
SECONDS_FOR_ONE = 10
MEGABYTES = 1500
PIXELS = np.random.default_rng(0).integers(0, 256, (6, 8, 4), np.uint8)


def saved(kind: str, mode: str = "RGB", frames: int = 1, **options: Any) -> bytes:
    first, *others = (Image.fromarray(np.roll(PIXELS, shift, 0)).convert(mode) for shift in range(frames))
    file = io.BytesIO()
    first.save(file, kind, **options, **({"save_all": True, "append_images": others} if others else {}))
    return file.getvalue()


def tags() -> Image.Exif:
    exif = Image.Exif()
    exif.update({271: "Make", 274: 6, 282: 200.0, 283: 100.0, 296: 2})
    exif[34665] = {33434: 0.01, 36867: "2020:01:02 03:04:05", 40961: 65535, 40965: {1: "R03"}}
    exif[34853] = {1: "N", 2: (1.0, 2.0, 3.0)}
    return exif


def gif() -> Iterator[bytes]:
    yield saved("GIF", "L", interlace=True)
    for disposal in (1, 2, 3):
        yield saved("GIF", "P", 3, disposal=disposal, transparency=0, loop=2, duration=50, comment=b"text")


def pnm() -> Iterator[bytes]:
    yield from (saved("PPM", mode) for mode in ("1", "L", "RGB", "I;16", "F"))
    yield b"P2 # text\n2 2\n15\n1 2 # more\n3 4\n"
    yield b"P1 3 1\n010\nP5 1 1 9\n1P4 9 1\n12"
    yield b"P3 1 1 1000\n1 2 3\n"
    yield b"P7\nWIDTH 1\nHEIGHT 2\nDEPTH 4\nMAXVAL 255\nTUPLTYPE CMYK\nENDHDR\n12345678"


def fits() -> Iterator[bytes]:
    def unit(data: bytes, **cards: object) -> bytes:
        text = "".join(f"{name:8}= {value}".ljust(80) for name, value in cards.items()) + "END"
        return text.ljust(2880).encode() + data

    yield unit(bytes(range(24)), SIMPLE="T", BITPIX=16, NAXIS=3, NAXIS1=3, NAXIS2=2, NAXIS3=2, BZERO=32768)
    image = unit(bytes(16), XTENSION="'IMAGE'", BITPIX=-32, NAXIS=2, NAXIS1=2, NAXIS2=2, PCOUNT=0, BSCALE=2)
    yield unit(b"", SIMPLE="T", BITPIX=8, NAXIS=0) + image


def ply() -> Iterator[bytes]:
    yield encode_ply(triangulate(PIXELS, 8))
    yield encode_ply(triangulate(PIXELS[..., :3] * np.uint16(257), 18, colour="separate"))
    yield from (path.read_bytes() for path in Path("tests/sparse").glob("*.ply"))


def bmp() -> Iterator[bytes]:
    yield from (saved("BMP", mode) for mode in ("P", "RGB", "RGBA"))
    for length, bits, masks in (
        (40, 16, (0xF00, 0xF0, 0xF, 0)),
        (124, 32, (0x3FF, 0xFFC00, 0x3FF << 20, 3 << 30)),
    ):
        header = struct.pack("<IiiHHI4xii8x4I", length, 2, 2, 1, bits, 3, 100, 200, *masks).ljust(
            length, b"\0"
        )
        yield b"BM" + struct.pack("<I4xI", 0, 14 + len(header)) + header + bytes(range(16))


def boxes() -> Iterator[bytes]:
    yield saved("AVIF", "RGBA", exif=tags())
    yield saved("AVIF", frames=2)
    yield saved("JPEG2000")


def exif() -> Iterator[bytes]:
    yield saved("JPEG", exif=tags(), xmp=b'<x tiff:Orientation="3"><dc:creator>A</dc:creator>', dpi=(72, 144))
    yield saved("MPO", frames=2)
    yield saved("PNG", frames=2, exif=tags(), dpi=(72, 144))


def jpegxl() -> Iterator[bytes]:
    yield bytes(imagecodecs.jpegxl_encode(np.stack([PIXELS, PIXELS[::-1]]), usecontainer=True))
    yield bytes(
        imagecodecs.jpegxl_encode_jpeg(saved("JPEG", icc_profile=imagecodecs.cms_profile("adobergb")))
    )


def textures() -> Iterator[bytes]:
    yield from (saved("DDS", pixel_format=name) for name in (None, "DXT1", "BC5"))
    yield from (saved("ICO", mode, sizes=[(4, 4), (6, 6)], bitmap_format="bmp") for mode in ("P", "RGBA"))
    yield saved("SGI", "RGBA")
    yield struct.pack(">H2B4H500x2I", 474, 1, 1, 2, 5, 1, 1, 520, 6) + b"\x03a\x82bc\0"
    yield bytes(imagecodecs.rgbe_encode(PIXELS[..., :3].astype(np.float32)))


def psd() -> Iterator[bytes]:
    from psd_tools import PSDImage

    for mode in ("RGBA", "CMYK"):
        document = PSDImage.frompil(Image.fromarray(PIXELS).convert(mode))
        document.save(file := io.BytesIO())
        yield file.getvalue()


def hdr() -> Iterator[bytes]:
    for pixels in (PIXELS, PIXELS.astype(np.float16)):
        yield bytes(imagecodecs.jpegxr_encode(pixels))
    openexr(PIXELS / np.float32(255), file := io.BytesIO(), FileLabel())
    yield file.getvalue()


SEEDS: dict[str, Callable[[], Iterator[bytes]]] = {
    make.__name__: make for make in (gif, pnm, fits, ply, bmp, boxes, exif, jpegxl, textures, psd, hdr)
}


class TooSlow(BaseException):
    """Not an Exception, which the loader would report as a damaged file."""


def too_slow(*_: object) -> None:
    raise TooSlow


def check(data: bytes) -> None:
    signal.setitimer(signal.ITIMER_PROF, SECONDS_FOR_ONE)
    with warnings.catch_warnings(record=True) as caught:
        try:
            with ImageFile(Source(data, "fuzzed"), MAX_PIXELS) as file:
                for page in {0, min(file.reader.pages - 1, 20)}:
                    picture = file.picture(page, partial=True)
                    assert picture.pixels.size and picture.pixels.dtype in (np.uint8, np.uint16, np.float32)
                    assert picture.pixels.shape[2:] in ((), (2,), (3,), (4,))
                    picture.metadata.for_copy()
                    assert picture.metadata.exposure.isprintable()
        except ViewerError as error:
            assert str(error).startswith("fuzzed: ") and len(str(error).splitlines()) == 1
    assert not caught, caught[0]


def main() -> None:
    parser = parser_of(__doc__)
    parser.add_argument("parser", choices=SEEDS)
    parser.add_argument("folder", type=Path, help="for the inputs found so far, and for any that fails")
    parser.add_argument("--seconds", type=float, default=600, help="of the processor's time")
    args = parser.parse_args()
    corpus = args.folder / args.parser
    corpus.mkdir(parents=True, exist_ok=True)
    seeds = list(SEEDS[args.parser]())
    first_bytes = {seed[:1] for seed in seeds}  # Without these, most inputs drift off to other formats.
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    counter = itertools.count()
    end = time.process_time() + args.seconds

    def check_until_done(data: bytes) -> None:
        if data[:1] not in first_bytes:
            return
        count = next(counter)
        if time.process_time() > end:
            print(f"{args.parser}: no fault in {count:,} inputs", flush=True)
            os._exit(0)
        check(data)

    signal.signal(signal.SIGPROF, too_slow)
    flags = [
        f"-rss_limit_mb={MEGABYTES}",
        f"-artifact_prefix={corpus}-",
        "-max_len=8192",
        "-report_slow_units=1000",
    ]
    atheris.Setup(["fuzz", str(corpus), *flags], check_until_done)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
