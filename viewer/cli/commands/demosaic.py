"""ddtview demosaic: a colour picture from a grey picture of a Bayer mosaic, or from a camera raw file."""

import argparse

from viewer.cli import values
from viewer.cli.inputs import read_page
from viewer.cli.outputs import add_metadata_options, check_outputs, label_for
from viewer.core.arrays import Stored
from viewer.core.errors import UsageError, ViewerError, check_choice
from viewer.demosaicing.demosaic import DEFAULT_METHOD, DEMOSAICERS, PATTERNS, demosaic
from viewer.images.image_file import MAX_PIXELS, ImageFile
from viewer.images.readers.raw import RawReader
from viewer.images.save import OutputPage, check_writable, save_pages
from viewer.images.source import Source


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", metavar="IN", help="a grey picture of a Bayer mosaic, or a camera raw file")
    add("output", metavar="OUT", help="the colour picture; PNG and TIFF keep 16 bits")
    add("--pattern", type=str.upper, help=f"the top left 2x2 pixels: {', '.join(PATTERNS)} (default: RGGB)")
    add("--method", help=f"{', '.join(DEMOSAICERS)} (default: {DEFAULT_METHOD})")
    add(
        "--grey",
        type=values.numbers("X,Y"),
        metavar="X,Y",
        help="balance a raw file to make this point neutral",
    )
    add("--max-pixels", type=values.count, default=MAX_PIXELS, metavar="N", help="refuse larger pictures")
    add_metadata_options(parser)


def run(args: argparse.Namespace) -> int:
    check_choice("demosaicing method", args.method or DEFAULT_METHOD, DEMOSAICERS)
    check_choice("pattern", args.pattern or "RGGB", PATTERNS)
    check_writable(args.output)
    check_outputs([args.output], [args.input])
    source = Source.of(args.input)
    with ImageFile(source, args.max_pixels) as file:
        if isinstance(file.reader, RawReader):
            if args.pattern:
                raise UsageError(f"{source.name}: a raw file names its own pattern; leave out --pattern")
            file.reader.method = args.method
            file.reader.grey = args.grey
            picture = read_page(file)
            pixels = picture.pixels
        else:
            if args.grey:
                raise UsageError(f"{source.name}: --grey is only for camera raw files")
            picture = read_page(file)
            pixels = demosaic(
                _mosaic(picture.pixels, source.name), args.pattern or "RGGB", args.method or DEFAULT_METHOD
            )
    save_pages([OutputPage(pixels, label_for(picture.metadata, args), picture.display_range)], args.output)
    return 0


def _mosaic(pixels: Stored, name: str) -> Stored:
    if pixels.ndim == 3:
        # Editors often save a grey picture as three equal channels.
        if pixels.shape[2] > 2 and not (pixels[..., 1:3] == pixels[..., :1]).all():
            raise ViewerError(f"{name}: is in colour already; a mosaic is a grey picture")
        pixels = pixels[..., 0]
    if min(pixels.shape) < 2:
        raise ViewerError(f"{name}: a mosaic needs at least 2x2 pixels")
    return pixels
