"""`ddtview render`: a view of one picture into a file, or of many into a folder."""

import argparse
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from viewer.cli import values
from viewer.cli.in_place import pages_to_replace, replace_input
from viewer.cli.inputs import read_page
from viewer.cli.messages import say_warnings
from viewer.cli.outputs import add_metadata_options, is_same_file, label_for
from viewer.cli.view_options import add_view_options, standard_input, view_from
from viewer.core.errors import UsageError, ViewerError
from viewer.core.files import expand_wildcards
from viewer.core.pixels import white_level
from viewer.images.folders import expand
from viewer.images.image_file import ImageFile
from viewer.images.picture import Picture
from viewer.images.readers.identify import PICTURE_SUFFIXES
from viewer.images.save import OutputPage, check_writable, save_pages
from viewer.images.source import Source
from viewer.images.writers.labels import Label
from viewer.methods.table import method_named
from viewer.rendering.appearance import CLEAR, Appearance, parse_colour
from viewer.rendering.drawing import Drawing, check_size, renderer_for

_STANDARD_INPUT = 0


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="IN", help="pictures, folders, or - for standard input")
    parser.add_argument("output", metavar="OUT", help="a file, whose name gives the format; or a folder")
    add_view_options(parser)
    add_metadata_options(parser)
    add = parser.add_argument_group("into a folder").add_argument
    add("--format", metavar="SUFFIX", help="such as png (default: each input's own, if it can be written)")
    add("--jobs", type=values.count, default=1, metavar="N", help="pictures to work on at once (default: 1)")


def run(args: argparse.Namespace) -> int:
    args.inputs = expand_wildcards(args.inputs)
    # What is wrong whatever the picture is said once, before any is read.
    view_from(args)
    check_size(args.size or (0, 0), args.max_pixels)
    if args.method and not any(name == "-" or name.lower().endswith(".ply") for name in args.inputs):
        renderer_for(args.renderer or "auto", method_named(args.method), args.method)

    if not _is_folder(args.output, several=len(args.inputs) > 1):
        if args.format:
            raise UsageError("--format is for an output folder; a file's format follows its name")
        check_writable(args.output, args.size)
        render_file(args, standard_input() if args.inputs == ["-"] else args.inputs[0], Path(args.output))
        return 0
    if "-" in args.inputs:
        raise UsageError("standard input has no name, so it needs an output file, not a folder")

    from viewer.cli.batch import run_batch

    inputs, _ = expand(args.inputs, with_siblings=False)
    return run_batch(
        inputs, Path(args.output), args.format, args.jobs, lambda *pair: render_file(args, *pair)
    )


def render_file(args: argparse.Namespace, source: str | Path | bytes, output: Path) -> None:
    opened = Source.of(source)
    replaces = is_same_file(opened.data if isinstance(opened.data, Path) else _STANDARD_INPUT, output)
    pages = _pages(args, opened, output, replaces)
    if replaces:
        replace_input(args, output, pages)
    else:
        save_pages(pages, output)


def _pages(args: argparse.Namespace, source: Source, output: Path, replaces: bool) -> Iterator[OutputPage]:
    """The input is closed after the last, since Windows cannot replace a file that is open."""
    with ImageFile(source, args.max_pixels) as file:
        if not replaces:
            picture = read_page(file, args.page)
            yield _drawn(args, picture, label_for(picture.metadata, args), source.name)
            return
        recoloured = bool(args.background or args.range or args.exposure)
        for picture, label in pages_to_replace(file, output, args, recoloured):
            say_warnings(picture.warnings)
            yield _drawn(args, picture, label, source.name)


def _drawn(args: argparse.Namespace, picture: Picture, label: Label, name: str) -> OutputPage:
    appearance, display_range = _appearance(args, picture)
    if picture.mesh is None and len(set(appearance.background[:3])) > 1:
        picture = _in_colour(picture)
    drawing = Drawing(picture, args.max_pixels)
    try:
        pixels = drawing.draw(
            view_from(args),
            args.size,
            appearance,
            args.method or "ddt",
            args.renderer or "auto",
            args.restore,
        )
    except ViewerError as error:
        raise type(error)(f"{name}: {error}") from error
    finally:
        drawing.close()
    metadata = label.metadata.zoomed(args.zoom or 1, quarter_turned=args.rotate % 180 == 90)
    return OutputPage(pixels, label._replace(metadata=metadata), display_range)


def _is_folder(output: str, several: bool) -> bool:
    if output.endswith(("/", os.sep)):
        return True
    if Path(output).suffix.lower() not in PICTURE_SUFFIXES:
        return several or os.path.isdir(output)
    if several and not os.path.isdir(output):
        raise UsageError(f"{output}: several inputs need an output folder, and this names a picture")
    return several


def _appearance(args: argparse.Namespace, picture: Picture) -> tuple[Appearance, tuple[float, float]]:
    """The look to draw with, and the display range of the result."""
    red, green, blue, alpha = background = parse_colour(args.background) if args.background else CLEAR
    if args.range or args.exposure:
        black, white = (
            np.divide(args.range, white_level(picture.pixels.dtype)) if args.range else picture.display_range
        )
        return Appearance((float(black), float(white)), args.exposure, background), (0, 1)
    # The values stay as they are, so the background takes the value that will show as its colour.
    black, white = picture.display_range
    red, green, blue = (black * alpha + (white - black) * value for value in (red, green, blue))
    return Appearance(background=(red, green, blue, alpha)), picture.display_range


def _in_colour(picture: Picture) -> Picture:
    pixels = np.atleast_3d(picture.pixels)
    return (
        picture
        if pixels.shape[2] > 2
        else replace(picture, pixels=pixels[..., [0, 0, *range(pixels.shape[2])]])
    )
