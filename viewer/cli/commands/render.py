"""`ddtview render`: a view of one picture into a file, or of many into a folder."""

import argparse
import os
from pathlib import Path

from viewer.cli import values
from viewer.cli.messages import progress_bar, say, say_warnings
from viewer.cli.outputs import add_metadata_options
from viewer.cli.view_options import add_view_options, standard_input
from viewer.core.errors import UsageError, check_choice
from viewer.core.files import expand_wildcards
from viewer.exporting.books import export_book, is_book_name
from viewer.exporting.export import Exported, check_quality_fits, export
from viewer.exporting.recipe import Recipe, RecipeKeywords
from viewer.images.folders import expand
from viewer.images.readers.identify import PICTURE_SUFFIXES
from viewer.images.save import writer_for
from viewer.images.source import Source
from viewer.images.writers.formats import WITH_QUALITY, WRITERS
from viewer.methods.table import method_named
from viewer.rendering.drawing import renderer_for

_STANDARD_INPUT = 0


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="IN", help="pictures, folders, or - for standard input")
    parser.add_argument(
        "output", metavar="OUT", help="a file, whose name gives the format; a folder; or a .cbz"
    )
    add_view_options(parser)
    add = parser.add_argument_group("the result: flipped, rotated, cropped, then scaled").add_argument
    add(
        "--crop",
        type=values.numbers("X,Y,W,H"),
        metavar="X,Y,W,H",
        help="in the rotated picture's box, at zoom 1",
    )
    add("--fit", type=values.size, metavar="WxH", help="scale it all into this box, with no bars")
    add("--quality", type=values.count, metavar="N", help=f"from 1 to 100, for {WITH_QUALITY}")
    add(
        "--profile",
        metavar="source|srgb|FILE",
        help="keep the picture's own colours, or convert them to sRGB or to an ICC profile (default: source)",
    )
    parser.add_argument("--split", metavar="NAME", help="draw the left half with this method")
    add_metadata_options(parser)
    add = parser.add_argument_group("into a folder or a book").add_argument
    add("--format", metavar="SUFFIX", help="such as png (default: each input's own, if it can be written)")
    add("--jobs", type=values.count, default=1, metavar="N", help="pictures to work on at once (default: 1)")


def run(args: argparse.Namespace) -> int:
    inputs = expand_wildcards(args.inputs)
    # Check the flags before reading any picture, so that a batch reports a mistake in them only once.
    recipe = Recipe.of(**{name: getattr(args, name) for name in RecipeKeywords.__annotations__})
    if args.method and not any(name == "-" or name.lower().endswith(".ply") for name in inputs):
        renderer_for(args.renderer or "auto", method_named(args.method), args.method)
    suffix = f".{args.format.lstrip('.')}" if args.format else ""
    if suffix:
        check_choice("--format", suffix.lower(), WRITERS)
        check_quality_fits(WRITERS[suffix.lower()], recipe)

    if len(inputs) == 1 and is_book_name(args.output) and not os.path.isdir(args.output):
        with progress_bar(inputs[0]):
            book = export_book(Path(inputs[0]), args.output, recipe, args.overwrite, suffix, args.jobs)
        _tell(book, args.output)
        return 0

    def render_file(source: str | Path | bytes | Source, output: Path) -> Exported:
        opened = Source.of(source)
        with progress_bar(opened.name):
            read_from = _STANDARD_INPUT if isinstance(source, bytes) else None
            return export(opened, output, recipe, args.overwrite, read_from)

    if not _is_folder(args.output, several=len(inputs) > 1):
        if suffix:
            raise UsageError("--format is for an output folder; a file's format follows its name")
        check_quality_fits(writer_for(args.output), recipe)
        _tell(render_file(standard_input() if inputs == ["-"] else inputs[0], Path(args.output)), args.output)
        return 0
    if "-" in inputs:
        raise UsageError("standard input has no name, so it needs an output file, not a folder")

    from viewer.cli.batch import run_batch

    paths, _ = expand(inputs, with_siblings=False)
    return run_batch(paths, Path(args.output), suffix, args.jobs, render_file)


def _tell(exported: Exported, output: str) -> None:
    say_warnings(exported.warnings)
    if exported.set_aside:
        say(f"{output}: {exported.set_aside}")


def _is_folder(output: str, several: bool) -> bool:
    if output.endswith(("/", os.sep)):
        return True
    if Path(output).suffix.lower() not in PICTURE_SUFFIXES and not is_book_name(output):
        return several or os.path.isdir(output)
    if several and not os.path.isdir(output):
        raise UsageError(f"{output}: several inputs need an output folder, and this names a file")
    return several
