"""Which reader a file needs, told by its content. Only that reader's libraries are imported."""

import importlib
import re
from typing import BinaryIO

from viewer.core.errors import ViewerError, import_extra
from viewer.images.folders import RAW_SUFFIXES
from viewer.images.readers.reader import Reader
from viewer.images.source import Source

HEAD = 128  # bytes that tell the formats apart

# The format's name, how its files start, and its reader's module and name. The first match wins.
_FORMATS = (
    ("PNG", rb"\x89PNG", "png", "PngReader"),
    ("JPEG", rb"\xff\xd8\xff", "jpeg", "JpegReader"),
    ("GIF", rb"GIF8[79]a", "gif", "GifReader"),
    ("WebP", rb"RIFF....WEBP", "webp", "WebpReader"),
    ("TIFF", rb"II[*+]\0|MM\0[*+]", "tiff", "TiffReader"),
    ("HEIC", rb"....ftyphe[iv][cxms]", "heic", "HeicReader"),
    ("AVIF", rb"....ftyp(?:....){0,12}avi[fs]", "avif", "AvifReader"),
    ("HEIC", rb"....ftyp(?:....){0,12}(?:he[iv][cxms]|mif1|msf1)", "heic", "HeicReader"),
    ("JPEG 2000", rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51", "jpeg2000", "Jpeg2000Reader"),
    ("PNM", rb"P[2356fF][\s#]|P7\n", "pnm", "PnmReader"),
    ("BMP", rb"BM.{13}\0\0\0", "bitmaps", "bmp_reader"),
    ("QOI", rb"qoif", "bitmaps", "QoiReader"),
    ("FITS", rb"SIMPLE  =", "fits", "FitsReader"),
)
_RAW = rb"II\*\0....CR\x02|....ftypcrx |FUJIFILMCCD-RAW|IIR[OS]|MMOR|IIU\0|\0MRM|FOVb|II....HEAPCCDR"
_REFUSED = (
    ("PostScript", rb"%!PS|\xc5\xd0\xd3\xc6"),
    ("PDF", rb"%PDF"),
    ("SVG", rb".*<(?:!DOCTYPE )?svg"),
    ("JPEG XL", rb"\xff\x0a|\0\0\0\x0cJXL "),
    ("OpenEXR", rb"v/1\x01"),
    ("Radiance HDR", rb"#\?(?:RADIANCE|RGBE)"),
    ("Windows metafile", rb"\xd7\xcd\xc6\x9a|\x01\0\0\0.{36} EMF"),
    ("video", rb"....ftyp|\x1a\x45\xdf\xa3|RIFF....AVI |\0\0\x01[\xb3\xba]"),
)


def open_reader(source: Source, file: BinaryIO) -> Reader | str:
    """The reader for `file`; or "raw" or "ply", for the two kinds that are developed rather than decoded."""
    head = file.read(HEAD)
    if not head:
        raise ViewerError(f"{source.name}: the file is empty")
    if head.startswith(b"ply"):
        return "ply"
    known = next((row for row in _FORMATS if _starts(head, row[1])), None)
    if _starts(head, _RAW) or (source.suffix in RAW_SUFFIXES and (not known or known[0] == "TIFF")):
        return "raw"
    if not known:
        return _by_pillow(source, file, head)
    kind, _, module, name = known
    if kind == "HEIC":
        import_extra("pillow_heif", "heic", f"{source.name}: reading HEIC")
    factory = getattr(importlib.import_module(f"viewer.images.readers.{module}"), name)
    with source.blamed(kind):
        reader = factory(file)
        return "raw" if kind == "TIFF" and reader.is_camera_raw() else reader


def _starts(head: bytes, pattern: bytes) -> bool:
    return re.match(pattern, head, re.DOTALL) is not None


def _by_pillow(source: Source, file: BinaryIO, head: bytes) -> Reader:
    from viewer.images.readers.pillow import PillowReader, UnknownFormatError

    for kind, pattern in _REFUSED:
        if _starts(head, pattern):
            raise ViewerError(f"{source.name}: {kind} files are not supported; convert it to PNG or TIFF")
    with source.blamed():
        try:
            return PillowReader(file)
        except UnknownFormatError as error:
            raise ViewerError(f"{source.name}: {error}") from error
