"""`ddtview render`: a view of one picture into a file, or of many into a folder."""

import argparse
import os
from collections.abc import Iterator
from pathlib import Path

from viewer.cli import colours, values
from viewer.cli.in_place import pages_to_replace, replace_input
from viewer.cli.messages import progress_bar, say_warnings
from viewer.cli.outputs import add_metadata_options, is_same_file, label_for
from viewer.cli.view_options import add_view_options, standard_input, view_from
from viewer.core.errors import UsageError, ViewerError
from viewer.core.files import expand_wildcards
from viewer.core.framing import Framing
from viewer.core.geometry import Box
from viewer.core.pixels import white_level
from viewer.images.folders import expand
from viewer.images.image_file import ImageFile
from viewer.images.picture import Picture
from viewer.images.readers.identify import PICTURE_SUFFIXES
from viewer.images.save import OutputPage, check_writable, save_pages
from viewer.images.source import Source
from viewer.images.writers.formats import WRITERS
from viewer.images.writers.labels import Label
from viewer.methods.table import method_named
from viewer.rendering.appearance import CLEAR, parse_colour
from viewer.rendering.drawing import check_size, renderer_for
from viewer.rendering.export import Recipe, finished_page

_STANDARD_INPUT = 0


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="IN", help="pictures, folders, or - for standard input")
    parser.add_argument("output", metavar="OUT", help="a file, whose name gives the format; or a folder")
    add_view_options(parser)
    add = parser.add_argument_group("the result: flipped, rotated, cropped, then scaled").add_argument
    add("--crop", type=_crop, metavar="X,Y,W,H", help="in the rotated picture's box, at zoom 1")
    add("--fit", type=values.size, metavar="WxH", help="scale it all into this box, with no bars")
    add("--quality", type=_quality, metavar="N", help="from 1 to 100, for JPEG, WebP, AVIF, HEIC and PDF")
    colours.add_profile_option(parser)
    parser.add_argument("--split", metavar="NAME", help="draw the left half with this method")
    add_metadata_options(parser)
    add = parser.add_argument_group("into a folder").add_argument
    add("--format", metavar="SUFFIX", help="such as png (default: each input's own, if it can be written)")
    add("--jobs", type=values.count, default=1, metavar="N", help="pictures to work on at once (default: 1)")


def run(args: argparse.Namespace) -> int:
    args.inputs = expand_wildcards(args.inputs)
    # What is wrong whatever the picture is said once, before any is read.
    _framing(args)
    colours.target_profile(args)
    _check_quality(args, args.format or Path(args.output).suffix)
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


def render_file(args: argparse.Namespace, source: str | Path | bytes | Source, output: Path) -> None:
    opened = Source.of(source)
    replaces = is_same_file(opened.data if isinstance(opened.data, Path) else _STANDARD_INPUT, output)
    pages = _pages(args, opened, output, replaces)
    if replaces:
        replace_input(args, output, pages)
    else:
        save_pages(pages, output)


def _pages(args: argparse.Namespace, source: Source, output: Path, replaces: bool) -> Iterator[OutputPage]:
    """The input is closed after the last, since Windows cannot replace a file that is open."""
    keep_gamut = not replaces and colours.keeps_gamut(args, output)
    with ImageFile(source, args.max_pixels, keep_gamut) as file:
        if not replaces:
            picture = colours.read_for_output(file, args, output)
            yield _drawn(args, picture, label_for(picture.metadata, args), source.name)
            return
        looks = args.background, args.range, args.exposure, args.colormap, args.wireframe, args.relief
        recoloured = any(looks)
        for picture, label in pages_to_replace(file, output, args, recoloured):
            say_warnings(picture.warnings)
            yield _drawn(args, picture, label, source.name)


def _drawn(args: argparse.Namespace, picture: Picture, label: Label, name: str) -> OutputPage:
    white = white_level(picture.pixels.dtype)
    recipe = Recipe(
        _framing(args),
        args.method or "ddt",
        args.renderer or "auto",
        args.restore,
        levels=args.range and (args.range[0] / white, args.range[1] / white),
        exposure=args.exposure,
        background=parse_colour(args.background) if args.background else CLEAR,
        quality=args.quality,
        profile=colours.target_profile(args),
        colormap=args.colormap,
        wires=args.wireframe,
        split=args.split,
        relief=args.relief,
    )
    try:
        with progress_bar(name):
            return finished_page(picture, label, recipe, args.max_pixels)
    except ViewerError as error:
        raise type(error)(f"{name}: {error}") from error


def _framing(args: argparse.Namespace) -> Framing:
    """Raises UsageError for two flags that would decide the same thing."""
    given = {name for name in ("zoom", "size", "center") if getattr(args, name)}
    given |= {"tilt"} if any(args.tilt) else set()
    for flag, rivals in (("fit", {"zoom", "size"}), ("crop", {"size", "center", "tilt"})):
        if getattr(args, flag) and given & rivals:
            raise UsageError(f"--{flag} does not go with --{min(given & rivals)}")
    return Framing(view_from(args), args.size, args.crop, args.fit)


def _check_quality(args: argparse.Namespace, suffix: str) -> None:
    writer = WRITERS.get(f".{suffix.lstrip('.').lower()}")
    if args.quality and writer and not writer.takes_quality:
        raise UsageError(f"--quality is for JPEG, WebP, AVIF, HEIC and PDF, not for {writer.name}")


def _crop(text: str) -> Box:
    x, y, width, height = numbers = values.numbers("X,Y,W,H")(text)
    if any(number % 1 for number in numbers) or min(x, y, width - 1, height - 1) < 0:
        raise argparse.ArgumentTypeError(f"{text!r} must be whole numbers: X and Y from 0, W and H from 1")
    return Box(int(x), int(y), int(x + width), int(y + height))


def _quality(text: str) -> int:
    if not (text.strip().isdecimal() and 1 <= int(text) <= 100):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to 100")
    return int(text)


def _is_folder(output: str, several: bool) -> bool:
    if output.endswith(("/", os.sep)):
        return True
    if Path(output).suffix.lower() not in PICTURE_SUFFIXES:
        return several or os.path.isdir(output)
    if several and not os.path.isdir(output):
        raise UsageError(f"{output}: several inputs need an output folder, and this names a picture")
    return several
