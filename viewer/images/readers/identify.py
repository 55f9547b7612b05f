"""Which reader a file needs, told by its content. Only that reader's libraries are imported."""

import importlib
import re
from typing import BinaryIO, NamedTuple

from viewer.core.errors import ViewerError
from viewer.images.readers.reader import Reader
from viewer.images.source import Source

_HEAD = 1 << 16  # bytes that tell the formats apart; an SVG may open with a long comment


class Format(NamedTuple):
    name: str
    signature: bytes  # a regular expression for how its files start
    reader: str = ""  # what opens it, as a name below this package; empty if nothing does
    suffixes: str = ""  # of the files that a folder lists

    def matches(self, head: bytes) -> bool:
        return re.match(self.signature, head, re.DOTALL) is not None

    def open(self, source: Source, file: BinaryIO) -> Reader:
        if not self.reader:
            raise ViewerError(
                f"{source.name}: {self.name} files are not supported; convert it to PNG or TIFF"
            )
        module, _, name = f"viewer.images.readers.{self.reader}".rpartition(".")
        with source.named_in_errors(self.name):
            reader: Reader = getattr(importlib.import_module(module), name)(file)
        return reader


_RAW = Format(
    "camera raw",
    rb"II\*\0....CR\x02|....ftypcrx |FUJIFILMCCD-RAW|IIR[OS]|MMOR|IIU\0|\0MRM|FOVb|II....HEAPCCDR",
    "raw.RawReader",
    "3fr arw bay cap cr2 cr3 crw cs1 dc2 dcr dcs dng eip erf fff iiq k25 kc2 kdc mdc mef mos mrw nef nrw orf "
    "ori pef pxn qtk raf raw rdc rw2 rwl sr2 srf srw sti x3f",
)
_TIFF = Format("TIFF", rb"II[*+]\0|MM\0[*+]", "tiff.pages.TiffReader", "tif tiff btf")
_BRANDS = rb"....ftyp(?:....){0,12}"
_XML_PROLOGUE = rb"(?:\xef\xbb\xbf)?(?:\s|<\?.*?\?>|<!--.*?-->)*+"
_SVG = Format("SVG", _XML_PROLOGUE + rb"<(?:!DOCTYPE )?(?:\w+:)?svg", "svg.reader.SvgReader", "svg svgz")
_ARCHIVE = Format("archive", rb"PK\x03\x04|Rar!\x1a\x07|7z\xbc\xaf")

# The first match wins. The commonest come first, since each signature is compiled when it is first tried.
FORMATS = (
    Format("JPEG", rb"\xff\xd8\xff", "jpeg.JpegReader", "jpg jpeg jpe jfif mpo"),
    Format("PNG", rb"\x89PNG", "animated.png.PngReader", "png apng"),
    Format("GIF", rb"GIF8[79]a", "animated.gif.GifReader", "gif"),
    Format("WebP", rb"RIFF....WEBP", "animated.webp.WebpReader", "webp"),
    _RAW,
    _TIFF,
    Format("HEIC", rb"....ftyphe[iv][cxms]", "boxed.heic.HeicReader", "heic heics heif heifs hif"),
    Format("AVIF", _BRANDS + rb"avi[fs]", "boxed.avif.AvifReader", "avif avifs"),
    Format("HEIC", _BRANDS + rb"(?:he[iv][cxms]|mif1|msf1)", "boxed.heic.HeicReader"),
    Format(
        "JPEG 2000",
        rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
        "boxed.jpeg2000.Jpeg2000Reader",
        "jp2 jpx jpf j2k j2c jpc",
    ),
    Format("JPEG XL", rb"\xff\x0a|\0\0\0\x0cJXL ", "jpegxl.reader.JpegXlReader", "jxl"),
    Format("PNM", rb"P[1-6fF][\s#]|P7\n", "bitmaps.pnm.PnmReader", "pnm pbm pgm ppm pam pfm"),
    Format("BMP", rb"BM.{13}\0\0\0", "bitmaps.bmp.open_bmp", "bmp"),
    Format("QOI", rb"qoif", "bitmaps.qoi.QoiReader", "qoi"),
    Format("SGI", rb"\x01\xda[\0\x01][\x01\x02]", "bitmaps.sgi.SgiReader", "sgi rgb rgba bw"),
    Format("FITS", rb"SIMPLE  =", "bitmaps.fits.FitsReader", "fits fit fts"),
    Format("PSD", rb"8BPS", "psd.PsdReader", "psd psb"),
    Format("OpenEXR", rb"v/1\x01", "hdr.openexr.OpenExrReader", "exr"),
    Format("Radiance HDR", rb"#\?(?:RADIANCE|RGBE)", "hdr.radiance.RadianceReader", "hdr rgbe xyze"),
    Format("JPEG XR", rb"II\xbc", "hdr.jpegxr.JpegXrReader", "jxr wdp hdp"),
    Format("DDS", rb"DDS \|", "bitmaps.dds.DdsReader", "dds"),
    Format("icon", rb"\0\0[\x01\x02]\0[^\0]\0.{11}\0.{3}\0", "bitmaps.icons.IconReader", "ico cur"),
    Format("PLY", rb"ply\s", "ply.PlyReader", "ply"),
    Format("NPY", rb"\x93NUMPY", "npy.NpyReader", "npy"),
    _SVG,
    _SVG._replace(signature=rb"(?:\xff\xfe|\xfe\xff\0)<\0.*?(?<=<\0)s\0v\0g"),  # in UTF-16
    Format("PostScript", rb"%!PS|\xc5\xd0\xd3\xc6"),
    Format("PDF", rb"%PDF"),
    Format("Windows metafile", rb"\xd7\xcd\xc6\x9a|\x01\0\0\0.{36} EMF"),
    Format("GIMP", rb"gimp xcf "),
    Format("Krita and OpenRaster", rb"PK\x03\x04.{26}mimetype.{0,40}(?:x-krita|openraster)"),
    Format("DICOM", rb".{128}DICM"),
    Format("DjVu", rb"AT&TFORM"),
    Format("DPX and Cineon", rb"SDPX|XPDS|\x80\x2a\x5f\xd7|\xd7\x5f\x2a\x80"),
    Format("KTX", rb"\xabKTX "),
    Format("ASTC", rb"\x13\xab\xa1\x5c"),
    Format("PowerVR texture", rb"PVR\x03"),
    Format("Valve texture", rb"VTF\0"),
    Format("BPG", rb"BPG\xfb"),
    Format("FLIF", rb"FLIF"),
    Format("farbfeld", rb"farbfeld"),
    Format("MIFF", rb"id=ImageMagick"),
    Format("Paint.NET", rb"PDN3"),
    Format("Paint Shop Pro", rb"Paint Shop Pro Image"),
    Format("Affinity", rb"\0\xffKA"),
    Format("Aseprite", rb"....\xe0\xa5"),
    Format("PICT", rb".{522}\0\x11\x02\xff"),
    Format("MNG and JNG", rb"\x8aMNG|\x8bJNG"),
    Format("JBIG2", rb"\x97JB2"),
    Format("Amiga IFF", rb"FORM....(?:ILBM|PBM )"),
    Format("Windows animated cursor", rb"RIFF....ACON"),
    Format("X window dump", rb"\0\0..\0\0\0\x07\0\0\0[\0-\x02]\0\0\0"),
    Format("VIPS", rb"\xb6\xa6\xf2\x08|\x08\xf2\xa6\xb6"),
    Format("half-float PFM", rb"P[Hh]\n\d"),
    Format("HDF5", rb"\x89HDF"),
    Format("gzip", rb"\x1f\x8b\x08"),
    _ARCHIVE,
    Format("video", rb"....ftyp|\x1a\x45\xdf\xa3|RIFF....AVI |\0\0\x01[\xb3\xba]"),
)
_OTHERS = Format(
    "",
    b"",
    "bitmaps.legacy.LegacyReader",
    "blp dcx dib flc fli icns msp pcd pcx ras tga xbm xpm",
)


def _suffixes(*formats: Format) -> frozenset[str]:
    return frozenset(f".{suffix}" for each in formats for suffix in each.suffixes.split())


PICTURE_SUFFIXES = _suffixes(*FORMATS, _OTHERS)
RAW_SUFFIXES = _suffixes(_RAW)


def identify(source: Source, file: BinaryIO) -> Reader:
    """The reader for `file`, which it has opened. Raises ViewerError."""
    with source.named_in_errors():
        head = file.read(_HEAD)
    if not head:
        raise ViewerError(f"{source.name}: the file is empty")
    found = next((each for each in FORMATS if each.matches(head)), _OTHERS)
    # Most raw files are TIFFs whose first page is only a thumbnail, and some have no signature at all.
    if found in (_TIFF, _OTHERS) and source.suffix in RAW_SUFFIXES:
        found = _RAW
    if found.name == "gzip" and source.suffix in _suffixes(_SVG):
        found = _SVG
    if found is _ARCHIVE:
        raise ViewerError(f"{source.name}: it is an archive, which counts as a folder and not as one picture")
    reader = found.open(source, file)
    return _RAW.open(source, file) if found is _TIFF and reader.is_camera_raw else reader
