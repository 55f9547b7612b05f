"""`ddtview [PATH ...]`: the window."""

import argparse
import contextlib
import os
from dataclasses import replace
from pathlib import Path

from viewer.cli.messages import say
from viewer.cli.view_options import add_view_options, options_from, standard_input, view_from
from viewer.core.errors import NoOpenGLError, ViewerError
from viewer.core.files import expand_wildcards
from viewer.core.workers import exit_without_waiting
from viewer.images.source import Source
from viewer.window import launch
from viewer.window.library import entries
from viewer.window.options import Options, read_options
from viewer.window.settings import remembered
from viewer.window.settings.values import LayoutName, SortOrder


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        from importlib.metadata import version

        print(f"ddtview {version('ddt-viewer')}")
        parser.exit()


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="*",
        metavar="PATH",
        help="pictures, folders, or - for standard input; none for the sample",
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    add_view_options(parser)
    window = parser.add_argument_group("the window")
    add = window.add_argument
    divided = window.add_mutually_exclusive_group().add_argument
    divided("--split", metavar="NAME", help="start in the split view, with this method on the left")
    divided(
        "--against",
        metavar="PATH",
        help="start in a wipe against this picture, or against its namesake in this folder",
    )
    add("--sort", choices=[order.value for order in SortOrder], help="the order of the files (default: name)")
    add(
        "--layout",
        choices=[name.value for name in LayoutName],
        help="one picture, two side by side, facing pages, or all in one column (default: single)",
    )
    add("--right-to-left", action="store_true", help="read as manga: the next page lies to the left")
    add("--recursive", action="store_true", help="take in subfolders")
    add("--slideshow", action="store_true", help="start the slideshow")
    add("--fullscreen", action="store_true", help="fill the screen")
    add("--settings", type=Path, metavar="FILE", help="instead of settings.toml in the usual place")
    add("--show-errors", action="store_true", help="if nothing can be shown, say why in a window too")


def run(args: argparse.Namespace) -> int:
    try:
        launch.run(_options(args), say, remembered.usual_path())
    except KeyboardInterrupt:
        exit_without_waiting(130)
        raise
    except ViewerError as error:
        if args.show_errors and not isinstance(error, NoOpenGLError):
            with contextlib.suppress(NoOpenGLError):
                launch.show_error(str(error))
        raise
    exit_without_waiting(0)
    return 0


def _options(args: argparse.Namespace) -> Options:
    view, drawing = view_from(args), options_from(args)
    options = read_options(
        [standard_input() if path == "-" else path for path in expand_wildcards(args.paths)],
        args.settings,
        drawing,
        size=args.size,
        sort=args.sort and SortOrder(args.sort),
        layout=args.layout and LayoutName(args.layout),
        right_to_left=args.right_to_left,
        recursive=args.recursive,
        fullscreen=args.fullscreen,
    )
    if args.page:
        options.listing.entries[0].page = args.page - 1
    return replace(
        options,
        view=view,
        fit=args.zoom is None,
        against=None if args.against is None else _reference(args.against, args.max_pixels),
        slideshow=args.slideshow,
        max_pixels=args.max_pixels,
    )


def _reference(name: str, max_pixels: int) -> entries.Loaded | Path:
    if os.path.isdir(name):
        return Path(name)
    source = Source.of(standard_input() if name == "-" else name)
    return entries.load(entries.Entry(source), max_pixels, partial=True)
